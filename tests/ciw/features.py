"""Counts what the networks exercised, so that the comparison cannot pass vacuously."""

from collections import Counter
from itertools import pairwise

from networks import Network
from visits import Histories, Visit

REQUIRED = [
    "balked",
    "rejected",
    "reneged",
    "blocked",
    "several blocked at once",
    "unblocking as a shift begins",
    "feedback",
    "return to a full server",
    "preemption as a shift begins",
    "preemption where messages renege",
    *(f"overtaking under {it} (server)" for it in ("lifo", "shortest", "shared")),
    *(
        f"{feature} ({element})"
        for feature in (
            "overtaking under priority",
            "several in service",
            "preemption",
            "preemption in overtime",
            "urgent arrival with no staff",
            "overtime",
            "pause",
        )
        for element in ("server", "activity")
    ),
]


def count_neighbours(network: Network, visits: list[Visit], seen: Counter[str]) -> None:
    """Looks at each two messages that came to a station in turn."""
    served = [
        (it.station, it.arrival, it.start, it.end)
        for it in visits
        if it.start is not None and it.end is not None
    ]
    for (at, _, start, end), (other, _, next_start, next_end) in pairwise(
        sorted(served)
    ):
        if at != other:
            continue
        element, rule = network.stations[at].element, network.stations[at].discipline
        overtakes = next_end < end if rule == "shared" else next_start < start
        seen[f"overtaking under {rule} ({element})"] += overtakes
        if rule == "fifo" and not network.stations[at].schedule:
            seen[f"several in service ({element})"] += next_start < end


def count_features(network: Network, histories: Histories, seen: Counter[str]) -> None:
    visits = [visit for own in histories.values() for visit in own]
    seen["visits"] += len(visits)
    seen.update(it.fate for it in visits)
    seen["blocked"] += sum(it.end not in (None, it.departure) for it in visits)
    for own in histories.values():
        seen["feedback"] += len(own) - len({it.station for it in own})
    count_neighbours(network, visits, seen)
