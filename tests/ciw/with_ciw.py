"""Runs a network in Ciw, and reads each message's visits from the records."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import ciw  # type: ignore[import-untyped]
from conventions import NEVER, Door, Servers, Shared
from networks import Network, Pauses, Staff, Station
from visits import Histories, Visit

FATES = {"rejection": "rejected", "baulk": "balked", "renege": "reneged"}


class Listed(ciw.dists.Distribution):  # type: ignore[misc]
    """Reads a draw from the step that an individual is at."""

    def __init__(self, name: str) -> None:
        self.name = name

    def sample(self, t: float | None = None, ind: Any = None) -> float:
        return float(getattr(ind.steps[0], self.name))


class Routes(ciw.routing.NetworkRouting):  # type: ignore[misc]
    """Gives each individual its listed steps, and leads it through them."""

    def __init__(self, network: Network) -> None:
        super().__init__(routers=[])
        self.messages = network.messages

    def initialise_individual(self, individual: Any) -> None:
        individual.steps = self.messages[individual.id_number - 1].route

    def next_node(self, individual: Any, node: int) -> Any:
        individual.steps = steps = individual.steps[1:]
        return self.simulation.nodes[steps[0].station + 1 if steps else -1]

    def next_node_for_jockeying(self, individual: Any, node: int) -> Any:
        return self.simulation.nodes[-1]


def arrivals(network: Network, kind: int, at: int) -> Any:
    own = [it for it in network.messages if it.kind == kind]
    times = [0.0, *(it.time for it in own if it.route[0].station == at), NEVER]
    return ciw.dists.Sequential([late - early for early, late in pairwise(times)])


def servers(station: Station) -> Any:
    schedule = station.schedule
    if isinstance(schedule, Staff):
        ends = [schedule.length * (at + 1) for at in range(len(schedule.levels))]
        return ciw.Schedule(schedule.levels, ends)
    if isinstance(schedule, Pauses):
        levels = [0, station.servers] if schedule.pin == "on" else [station.servers, 0]
        ends = [schedule.off, schedule.off + schedule.on]
        return ciw.Schedule(levels, ends, preemption="resume")
    # For processor sharing, Ciw takes the number that may share at once.
    if station.discipline == "shared" and station.places is not None:
        return station.servers + station.places
    unlimited = station.discipline == "shared" or station.element == "delay"
    return NEVER if unlimited else station.servers


def places(station: Station) -> float:
    if station.places is None:
        return NEVER
    return 0 if station.discipline == "shared" else station.places


def discipline(station: Station) -> Any:
    if station.discipline == "shortest":
        return lambda waiting, _: min(waiting, key=lambda it: it.steps[0].work)
    lifo = station.discipline == "lifo"
    return ciw.disciplines.LIFO if lifo else ciw.disciplines.FIFO


def balking(station: Station) -> Callable[..., float] | None:
    def chance(_present: int, next_node: Servers, **_: object) -> float:
        return float(len(next_node.waiting()) >= (station.balks_at or NEVER))

    return chance if station.balks_at else None


def node_class(station: Station) -> type[Door]:
    if station.element == "delay":
        return Door
    return Shared if station.discipline == "shared" else Servers


def build(network: Network) -> Any:
    stations = network.stations
    classes = {f"c{kind}": kind for kind in range(len(network.priorities))}
    # Ciw numbers priorities from 0, the most urgent, with no gaps.
    levels = sorted(set(network.priorities), reverse=True)
    ranks = {name: levels.index(network.priorities[it]) for name, it in classes.items()}
    preempts = ["resume" if it.discipline == "preemptive" else False for it in stations]
    patiences = [Listed("patience") if it.reneging else None for it in stations]
    balks = [balking(it) for it in stations]
    return ciw.create_network(
        arrival_distributions={
            name: [arrivals(network, kind, at) for at in range(len(stations))]
            for name, kind in classes.items()
        },
        service_distributions=dict.fromkeys(classes, [Listed("work")] * len(stations)),
        reneging_time_distributions=dict.fromkeys(classes, patiences),
        baulking_functions=dict.fromkeys(classes, balks),
        routing=dict.fromkeys(classes, Routes(network)),
        priority_classes=(ranks, preempts),
        number_of_servers=[servers(it) for it in stations],
        queue_capacities=[places(it) for it in stations],
        service_disciplines=[discipline(it) for it in stations],
        ps_thresholds=[it.servers for it in stations],
    )


def history(individual: Any, finished: bool) -> list[Visit]:
    visits: list[Visit] = []
    starts: list[float] = []
    for record in individual.data_records:
        starts.append(record.service_start_date)
        if record.record_type == "interrupted service":
            continue
        visit = Visit(record.node - 1, record.arrival_date, departure=record.exit_date)
        visit.fate = FATES.get(record.record_type, "served")
        if visit.fate == "served":
            visit.start, visit.end = starts[0], record.service_end_date
        visits.append(visit)
        starts = []
    if not finished:
        start = starts[0] if starts else individual.service_start_date or None
        end = individual.service_end_date if individual.is_blocked else None
        visits.append(Visit(individual.node - 1, individual.arrival_date, start, end))
    return visits


def run_ciw(network: Network, seen: Counter[str]) -> Histories:
    nodes = [partial(node_class(it), station=it, seen=seen) for it in network.stations]
    simulation = ciw.Simulation(build(network), node_class=nodes)
    simulation.simulate_until_max_time(network.duration)
    return {
        individual.id_number: history(individual, node is simulation.nodes[-1])
        for node in simulation.nodes[1:]
        for individual in node.all_individuals
    }
