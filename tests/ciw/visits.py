"""What both simulators tell of a message at a station, and where they differ."""

from dataclasses import dataclass
from itertools import zip_longest

from networks import UNIT, Network

TOLERANCE = 1e-9 * UNIT


@dataclass
class Visit:
    station: int
    arrival: float
    start: float | None = None
    end: float | None = None
    departure: float | None = None
    # One of `served`, `rejected`, `balked`, `reneged` and `unfinished`.
    fate: str = "unfinished"


# The visits of each message, by its number.
Histories = dict[int, list[Visit]]


@dataclass
class Difference:
    time: float
    message: int
    step: int
    what: str
    ours: Visit | None
    theirs: Visit | None


def tells_start(network: Network, visit: Visit) -> bool:
    """The trace has no `starts` for a delay, or for a server with more than a plain line."""
    station = network.stations[visit.station]
    if station.element != "server":
        return station.element == "activity"
    interrupts = station.discipline in ("preemptive", "shared")
    return not (interrupts or station.reneging or station.schedule)


def mismatches(
    network: Network, ours: Visit | None, theirs: Visit | None
) -> list[tuple[float, str]]:
    """Each point on which two visits differ, with the time at which it shows."""
    if ours is None or theirs is None or ours.station != theirs.station:
        return [(min(it.arrival for it in (ours, theirs) if it), "route")]
    found = []
    if ours.fate != theirs.fate:
        times = [it.departure or network.duration for it in (ours, theirs)]
        found.append((min(times), "fate"))
    for name in ("arrival", "start", "end", "departure"):
        if name == "start" and ours.start is None and not tells_start(network, ours):
            continue
        pair = (getattr(ours, name), getattr(theirs, name))
        times = [it for it in pair if it is not None]
        if len(times) == 1 or (times and max(times) - min(times) > TOLERANCE):
            found.append((min(times), name))
    return found


def first_difference(
    network: Network, ours: Histories, theirs: Histories
) -> Difference | None:
    differences = [
        Difference(time, number, step, what, one, other)
        for number in sorted(ours.keys() | theirs.keys())
        for step, (one, other) in enumerate(
            zip_longest(ours.get(number, []), theirs.get(number, [])), 1
        )
        for time, what in mismatches(network, one, other)
    ]
    return min(differences, key=lambda it: it.time, default=None)
