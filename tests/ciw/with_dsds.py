"""Runs a deck, and reads each message's visits from the trace."""

import csv
import re
import subprocess
from pathlib import Path

from visits import Histories, Visit

FATES = {
    "its queue was full": "rejected",
    "the message balked at its queue": "balked",
    "it waited too long": "reneged",
}


def note(visits: list[Visit], line: dict[str, str]) -> None:
    time, event = float(line["time"]), line["event"]
    station = re.fullmatch(r"s(\d+)", line["block"])
    if event == "arrives" and (station or line["block"] == "exit"):
        if visits:
            visits[-1].departure, visits[-1].fate = time, "served"
        if station:
            visits.append(Visit(int(station[1]), time))
    elif event == "lost":
        visits[-1].departure = time
        visits[-1].fate = FATES.get(line["detail"], line["detail"])
    elif station and event == "starts" and visits[-1].start is None:
        visits[-1].start = time
    # A message that is blocked leaves twice: when its work ends, and when it moves.
    elif station and event == "leaves" and visits[-1].end is None:
        visits[-1].end = time


def run_dsds(binary: str, deck: Path) -> tuple[Histories, float | None]:
    """Also gives the time at which a deadlock stopped the run, if one did."""
    trace = deck.with_name("trace.csv")
    command = [binary, "run", str(deck), "--trace", str(trace)]
    ran = subprocess.run(
        command, capture_output=True, text=True, check=False, timeout=60
    )
    deadlock = ran.returncode > 0 and "there is a deadlock" in ran.stderr
    if not deadlock:
        ran.check_returncode()
    with trace.open(newline="") as file:
        lines = list(csv.DictReader(file))
    histories: Histories = {}
    for line in lines:
        note(histories.setdefault(int(line["message"]), []), line)
    return histories, float(lines[-1]["time"]) if deadlock else None
