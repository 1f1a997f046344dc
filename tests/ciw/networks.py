"""Random networks, with every draw of every message listed."""

import random
from dataclasses import dataclass, field

# A typical service time in seconds. It is long, so that a clock of 1 ns is fine beside it.
UNIT = 1000.0
MOST_STEPS = 6
BY_PRIORITY = ("priority", "preemptive")


@dataclass
class Staff:
    """Shifts of one length, which come round again."""

    length: float
    levels: list[int]


@dataclass
class Pauses:
    """A signal at `pin` that is off and on in turn."""

    pin: str
    off: float
    on: float


@dataclass
class Station:
    # The element: `server`, `activity` with a resource, or `delay`.
    element: str
    discipline: str = "fifo"
    servers: int = 1
    places: int | None = None
    blocks: bool = False
    balks_at: int | None = None
    reneging: bool = False
    schedule: Staff | Pauses | None = None


@dataclass
class Step:
    station: int
    work: float
    patience: float


@dataclass
class Message:
    time: float
    kind: int
    route: list[Step] = field(default_factory=list)


@dataclass
class Network:
    stations: list[Station]
    # The priority of each class. The larger wins.
    priorities: list[int]
    messages: list[Message]
    duration: float


def span(rng: random.Random, low: float, high: float) -> float:
    return round(rng.uniform(low, high) * UNIT, 9)


def random_schedule(rng: random.Random, pins: list[str]) -> Staff | Pauses | None:
    levels = [rng.randint(1, 4), *rng.choices(range(4), k=rng.randint(1, 4))]
    rng.shuffle(levels)
    staff = Staff(span(rng, 0.5, 4), levels)
    pauses = Pauses(rng.choice(pins), span(rng, 0.5, 4), span(rng, 0.5, 4))
    return rng.choice([None, staff, pauses])


def random_server(rng: random.Random, tightness: float) -> Station:
    discipline = rng.choice(["fifo", "lifo", "shortest", "shared", *BY_PRIORITY * 2])
    station = Station("server", discipline, rng.randint(1, 3))
    # Ciw turns away an urgent newcomer to a full queue, and dsds its victim.
    if discipline != "preemptive" and rng.random() < tightness:
        station.places = rng.choice([0, 0, 1, 1, 2, 3])
        station.blocks = rng.random() < 0.7
    # Ciw's processor sharing has no waiting line and no schedule.
    if discipline == "shared":
        return station
    # At a full queue Ciw counts a rejection where dsds counts a balk.
    if station.places is None and rng.random() < 0.4:
        station.balks_at = rng.randint(1, 4)
    station.reneging = rng.random() < 0.4
    station.schedule = random_schedule(rng, ["on", "down"])
    return station


def random_station(rng: random.Random, tightness: float) -> Station:
    element = rng.choices(["server", "activity", "delay"], [15, 4, 1])[0]
    if element == "server":
        return random_server(rng, tightness)
    if element == "delay":
        return Station(element)
    discipline = rng.choice(["fifo", "preemptive", *BY_PRIORITY])
    schedule = random_schedule(rng, ["down"])
    return Station(element, discipline, rng.randint(1, 3), schedule=schedule)


def may_follow(sender: Station, receiver: Station) -> bool:
    # A unit on overtime frees no place for its own message.
    if sender is receiver and isinstance(sender.schedule, Staff):
        return sender.places is None
    # Blocked, a message holds a whole shared server and no resource. Ciw differs in both.
    if sender.discipline == "shared" or sender.element == "activity":
        return not receiver.blocks
    return True


def random_route(
    rng: random.Random, first: int, onward: list[list[int]], means: list[float]
) -> list[Step]:
    route, at = [], first
    for _ in range(rng.randint(1, MOST_STEPS)):
        work = span(rng, 0.05 * means[at], 1.95 * means[at])
        route.append(Step(at, work, span(rng, 0.05, 5)))
        if not onward[at]:
            break
        at = rng.choice(onward[at])
    return route


def random_network(seed: int) -> Network:
    rng = random.Random(seed)
    # The chance that a server has few waiting places.
    tightness = rng.choice([0.3, 0.7, 1])
    stations = [random_station(rng, tightness) for _ in range(rng.randint(2, 5))]
    # Ciw rejects a message from outside where dsds would hold up its generator.
    stations[0].blocks = False
    entries = [at for at, it in enumerate(stations) if not it.blocks]
    feedback = rng.choice([0, 0.2, 0.5])
    onward = [
        [
            to
            for to, receiver in enumerate(stations)
            if may_follow(sender, receiver)
            and rng.random() < (0.8 if to > at else feedback)
        ]
        for at, sender in enumerate(stations)
    ]
    means = [rng.uniform(0.3, 1.2) * it.servers for it in stations]
    priorities = [rng.randint(0, 3) for _ in range(rng.randint(1, 5))]
    gap, now, messages = rng.uniform(0.4, 1.6), 0.0, []
    for _ in range(rng.randint(30, 80)):
        now = round(now + rng.expovariate(1 / gap) * UNIT, 9)
        route = random_route(rng, rng.choice(entries), onward, means)
        messages.append(Message(now, rng.randrange(len(priorities)), route))
    return Network(stations, priorities, messages, now + span(rng, 20, 200))
