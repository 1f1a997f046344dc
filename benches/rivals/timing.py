"""Runs a rival: its arguments are a model's name and a simulated time in seconds."""

import json
import sys
import time
from collections.abc import Callable

# From the simulated time to the mean of all the transit times that end within it.
Model = Callable[[float], float]

SERVERS = 1000


def neighbours(server: int) -> tuple[int, int]:
    """Where a message may go next in the network. Servers count from 0."""
    return (server + 1) % SERVERS, 7 * (server + 1) % SERVERS


def main(**models: Model) -> None:
    started = time.perf_counter()
    mean = models[sys.argv[1]](float(sys.argv[2]))
    print(json.dumps({"mean": mean, "seconds": time.perf_counter() - started}))
