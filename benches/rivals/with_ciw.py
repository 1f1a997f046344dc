"""The models that Ciw can run in reasonable time."""

import statistics

import ciw  # type: ignore[import-untyped]
from timing import SERVERS, main, neighbours


def mean_transit_time(
    rate: float, routing: list[list[float]], duration: float
) -> float:
    ciw.seed(1)
    simulation = ciw.Simulation(
        ciw.create_network(
            arrival_distributions=[ciw.dists.Exponential(rate) for _ in routing],
            service_distributions=[ciw.dists.Exponential(1) for _ in routing],
            number_of_servers=[1 for _ in routing],
            routing=routing,
        )
    )
    simulation.simulate_until_max_time(duration)
    visits = [message.data_records for message in simulation.nodes[-1].all_individuals]
    return statistics.fmean(own[-1].exit_date - own[0].arrival_date for own in visits)


def queue(duration: float) -> float:
    return mean_transit_time(0.9, [[0.0]], duration)


def network(duration: float) -> float:
    routing = [[0.0] * SERVERS for _ in range(SERVERS)]
    for server, row in enumerate(routing):
        for neighbour in neighbours(server):
            row[neighbour] += 0.45
    return mean_transit_time(1 / 20, routing, duration)


if __name__ == "__main__":
    main(queue=queue, network=network)
