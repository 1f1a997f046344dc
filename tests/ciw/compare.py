"""Runs random networks in dsds and in Ciw, and compares them message by message."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

from decks import write_deck
from features import REQUIRED, count_features
from networks import random_network
from visits import TOLERANCE, Visit, first_difference
from with_ciw import run_ciw
from with_dsds import run_dsds


def is_stuck(visit: Visit, since: float) -> bool:
    return visit.departure is None and visit.end is not None and visit.end < since


def fault_of(binary: str, seed: int, folder: Path, seen: Counter[str]) -> str | None:
    network = random_network(seed)
    theirs = run_ciw(network, seen)
    count_features(network, theirs, seen)
    try:
        ours, deadlock = run_dsds(binary, write_deck(network, folder))
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as error:
        return f"{error}\n{error.stderr!s}"
    # Ciw goes on after a deadlock, so its run is cut where that of dsds stopped.
    if deadlock is not None:
        cut = deadlock + TOLERANCE
        if not any(is_stuck(own[-1], cut) for own in theirs.values()):
            return f"only dsds finds a deadlock, at {deadlock:.9f} s"
        theirs = run_ciw(replace(network, duration=cut), Counter())
    found = first_difference(network, ours, theirs)
    if found is None:
        return None
    visit = found.theirs or found.ours
    return (
        f"the {found.what} of message {found.message} differs "
        f"in step {found.step}, at {found.time:.9f} s\n"
        f"  {network.stations[visit.station] if visit else ''}\n"
        f"  dsds: {found.ours}\n"
        f"  Ciw:  {found.theirs}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("first", type=int, nargs="?", default=1, help="the first seed")
    parser.add_argument("count", type=int, nargs="?", default=500)
    parser.add_argument("--keep", type=Path, help="a folder for the cases that differ")
    options = parser.parse_args()

    seen: Counter[str] = Counter()
    faults = 0
    for seed in range(options.first, options.first + options.count):
        with tempfile.TemporaryDirectory() as folder:
            if fault := fault_of(options.binary, seed, Path(folder), seen):
                faults += 1
                print(f"seed {seed}: {fault}")
                if options.keep:
                    kept = options.keep / str(seed)
                    shutil.copytree(folder, kept, dirs_exist_ok=True)
    for feature in REQUIRED:
        print(f"{seen[feature] or 'NEVER':>8}  {feature}")
    print(f"{options.count} networks, {seen['visits']} visits, {faults} faults")
    return 1 if faults or not all(seen[it] for it in REQUIRED) else 0


if __name__ == "__main__":
    sys.exit(main())
