"""A separate simulation of models/mission-extended.toml: first its power, and then its data."""

import csv
import itertools
import random
from collections import deque
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

YEAR = 365 * 86400.0
SIZE = 200e6
WATT_HOUR = 3600.0
PLAN = Path(__file__).parents[2] / "models/data/contacts.csv"


class Contact(NamedTuple):
    start: float
    end: float
    rate: float
    is_heard: bool


def contacts(stream: random.Random) -> Iterator[Contact]:
    """Those in which the spacecraft plays."""
    rows = list(csv.reader(PLAN.read_text().splitlines()))[1:]
    first = datetime.fromisoformat("2027-03-01")
    for cycle, (_, *ends, rate) in itertools.product(range(23), rows):
        start, end = (
            (datetime.fromisoformat(moment) - first).total_seconds()
            + cycle * 16 * 86400
            for moment in ends
        )
        if start < YEAR and stream.random() >= 0.02:
            yield Contact(
                start, min(end, YEAR), float(rate) * 1e6, stream.random() >= 0.03
            )


def switches(
    stream: random.Random, passes: list[Contact]
) -> list[tuple[float, str, bool]]:
    found = [(YEAR, "sun", False)]
    for dawn in range(0, int(YEAR), 99 * 60):
        found += [(dawn, "sun", True), (dawn + 64 * 60, "sun", False)]
    for contact in passes:
        found += [(contact.start, "radio", True), (contact.end, "radio", False)]
    now = 0.0
    while now < YEAR:
        start = now + 60 * stream.uniform(75, 95)
        now = start + 60 * stream.uniform(8, 20)
        found += [(start, "target", True), (now, "target", False)]
    return sorted(switch for switch in found if switch[0] <= YEAR)


def power(changes: list[tuple[float, str, bool]]) -> tuple[list[float], float, float]:
    """The times of the camera's messages, the mean charge, and the share of time that it is low."""
    on = dict.fromkeys(["sun", "radio", "target"], False)
    full = charge = 400 * WATT_HOUR
    now = area = low_time = gathered = 0.0
    is_low = False
    pictures = []
    for until, what, state in changes:
        while now < until:
            is_imaging = on["target"] and not is_low
            watts = 480 * on["sun"] - 250 - 300 * is_imaging - 100 * on["radio"]
            if watts > 0:
                mark = 220 * WATT_HOUR if is_low else full
            else:
                mark = 0 if is_low else 140 * WATT_HOUR
            to_mark = (mark - charge) / watts
            step = min(to_mark, until - now) if to_mark > 0 else until - now
            later = (
                mark if step == to_mark else min(full, max(0, charge + watts * step))
            )
            area += step * (charge + later) / 2
            low_time += step * is_low
            gathered += step * is_imaging
            now = until if step == until - now else now + step
            while gathered >= 10:
                gathered -= 10
                pictures.append(now - gathered)
            charge = later
            if step == to_mark and 0 < mark < full:
                is_low = not is_low
        on[what] = state
    return pictures, area / YEAR, low_time / YEAR


def simulate(seed: int) -> dict[str, float]:
    """The recorder never fills, so it is taken to be unlimited."""
    stream = random.Random(seed)
    passes = list(contacts(stream))
    pictures, charge, low_share = power(switches(stream, passes))
    made = sorted(pictures + [1000.0 * n for n in range(1, int(YEAR / 1000) + 1)])
    tape = deque(made)
    unheard: list[float] = []
    checked: deque[float] = deque()
    ages, erased = [], []
    # The message in hand, and the bits of it that are left.
    playing, left = 0.0, 0.0
    for contact in passes:
        tape.extendleft(reversed(unheard))
        unheard = []
        now = contact.start + 20
        while now < contact.end and (left or (tape and tape[0] < contact.end)):
            if not left:
                playing, left = tape.popleft(), SIZE
                now = max(now, playing)
            if now + left / contact.rate > contact.end:
                left -= (contact.end - now) * contact.rate
                break
            now, left = now + left / contact.rate, 0
            if contact.is_heard:
                ages.append(now - playing)
                checked.append(now + 1200)
            else:
                unheard.append(playing)
        while checked and checked[0] <= contact.end:
            erased.append(max(checked.popleft(), contact.start))
    steps = sorted([(time, 1) for time in made] + [(time, -1) for time in erased])
    return {
        "system.transit.mean": sum(ages) / len(ages),
        "blocks.recorder.storage.bits.mean": SIZE
        * sum((YEAR - time) * step for time, step in steps)
        / YEAR,
        "blocks.recorder.storage.bits.max": SIZE
        * max(itertools.accumulate(step for _, step in steps)),
        "blocks.battery.level.mean": charge,
        "blocks.low.level.mean": low_share,
    }
