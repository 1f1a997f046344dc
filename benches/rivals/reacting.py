"""Holds the two models that react against separate simulations of them.

The arguments are the program and the number of seeds. It fails if a mean is off by four standard errors.
"""

import json
import math
import subprocess
import sys
from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path
from statistics import fmean, variance

import mission
import storm
from storm import Cures

MODELS = Path(__file__).parents[2] / "models"

CURES = {
    "": Cures(),
    "pause=1 s": Cures(pause=1),
    "most_threads=12": Cures(most_threads=12),
    "retry_rate=10 /s": Cures(retry_rate=10),
    "trip_at=50%": Cures(trip_at=0.5),
}


def figures(deck: str, setting: str, seed: int, paths: list[str]) -> dict[str, float]:
    command = [sys.argv[1], "run", str(MODELS / deck), "--format=json"]
    command += [f"--seed={seed}"] + ([f"--set={setting}"] if setting else [])
    results = json.loads(
        subprocess.run(command, capture_output=True, check=False).stdout
    )
    return {path: reduce(dict.__getitem__, path.split("."), results) for path in paths}


def agrees(
    deck: str, setting: str, simulate: Callable[[int], dict[str, float]]
) -> bool:
    seeds = range(1, int(sys.argv[2]) + 1)
    theirs = [simulate(seed) for seed in seeds]
    ours = [figures(deck, setting, seed, list(theirs[0])) for seed in seeds]
    gaps = []
    for path in theirs[0]:
        one, other = ([run[path] for run in runs] for runs in (ours, theirs))
        error = math.sqrt((variance(one) + variance(other)) / len(seeds))
        gaps.append((fmean(one) - fmean(other)) / error)
        means = f"{fmean(one):.5g} | {fmean(other):.5g}"
        print(f"| {deck} {setting} | {path} | {means} | {gaps[-1]:+.1f} |", flush=True)
    return all(abs(gap) < 4 for gap in gaps)


if __name__ == "__main__":
    print("| model | figure | dsds | Python | standard errors |\n|---|---|--:|--:|--:|")
    verdicts = [agrees("mission-extended.toml", "", mission.simulate)]
    for setting, cures in CURES.items():
        verdicts.append(
            agrees("retry-storm.toml", setting, partial(storm.simulate, cures))
        )
    sys.exit(0 if all(verdicts) else 1)
