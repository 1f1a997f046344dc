"""Ciw's nodes, changed only where dsds has another convention on purpose."""

from collections import Counter
from typing import Any

import ciw  # type: ignore[import-untyped]
from networks import BY_PRIORITY, Station

NEVER = float("inf")


class Door(ciw.Node):  # type: ignore[misc]
    """Who gets into a node. `seen` counts the cases that leave no record."""

    def __init__(
        self, number: int, simulation: Any, station: Station, seen: Counter[str]
    ) -> None:
        self.station, self.seen = station, seen
        super().__init__(number, simulation)

    def refusal(self, individual: Any) -> str | None:
        if self.number_of_individuals >= self.node_capacity:
            return "rejection"
        balks = self.baulking_functions[individual.customer_class]
        if balks and balks(self.number_of_individuals, next_node=self):
            return "baulk"
        return None

    def accept(self, individual: Any, completed: bool = False) -> None:
        # In dsds a place that this very move frees, by unblocking, is free for it.
        if individual.node and self.refusal(individual):
            self.simulation.nodes[individual.node].release_blocked_individual()
        # Ciw rejects and balks only at the network's edge, and dsds at any node.
        if cause := self.refusal(individual):
            self.write_baulking_or_rejection_record(individual, cause)
            self.simulation.nodes[-1].accept(individual, completed=False)
            return
        # Ciw heeds priorities at every node, and dsds only where the discipline says so.
        ranks = self.simulation.network.priority_class_mapping
        heeded = self.station.discipline in BY_PRIORITY
        rank = ranks[individual.customer_class] if heeded else 0
        individual.priority_class = individual.prev_priority_class = rank
        super().accept(individual, completed)

    def block_individual(self, individual: Any, receiver: Any) -> None:
        # Ciw blocks at any full node, even a message that needs only its own place.
        if receiver is self:
            self.seen["return to a full server"] += 1
        if receiver is self or not receiver.station.blocks:
            self.release(individual, receiver)
            return
        if receiver.blocked_queue:
            self.seen["several blocked at once"] += 1
        # With no staff on duty, Ciw would end this service again and again.
        if individual.server:
            individual.server.next_end_service_date = NEVER
        super().block_individual(individual, receiver)


class Shared(Door, ciw.PSNode):  # type: ignore[misc]
    """Processor sharing behind the same door."""


class Servers(Door):
    """A line in front of a finite number of servers."""

    def waiting(self) -> list[Any]:
        return [it for it in self.all_individuals if not it.server]

    def count_places(self) -> None:
        # Under a schedule Ciw's capacity includes those in service, and dsds's never does.
        if self.station.places is not None:
            serving = len(self.servers) + self.number_interrupted_individuals
            self.node_capacity = self.station.places + serving

    def accept(self, individual: Any, completed: bool = False) -> None:
        super().accept(individual, completed)
        if not self.c and individual in self.waiting() and self.victim(individual):
            self.seen[f"urgent arrival with no staff ({self.station.element})"] += 1

    def attach_server(self, server: Any, individual: Any) -> None:
        # In Ciw a preempted message may still renege.
        individual.reneging_date = NEVER
        super().attach_server(server, individual)

    def victim(self, urgent: Any) -> Any:
        # Ciw takes the latest to start, even if it is blocked, and dsds the latest to arrive.
        working = [it for it in self.all_individuals if it.server and not it.is_blocked]
        lower = [it for it in working if it.priority_class > urgent.priority_class]
        return lower[-1] if lower and self.priority_preempt else None

    def decide_preempt(self, urgent: Any) -> None:
        if victim := self.victim(urgent):
            self.seen[f"preemption ({self.station.element})"] += 1
            if len(self.servers) > self.c:
                self.seen[f"preemption in overtime ({self.station.element})"] += 1
            if self.station.reneging:
                self.seen["preemption where messages renege"] += 1
            self.preempt(victim, urgent)

    def take_servers_off_duty(self, preemption: str | bool = False) -> None:
        # Ciw would pause a blocked message too, and serve it again afterwards.
        busy = [it for it in self.servers if it.busy]
        kept = [it for it in busy if it.cust.is_blocked or not preemption]
        if len(kept) < len(busy):
            self.seen[f"pause ({self.station.element})"] += 1
        self.servers: list[Any] = [it for it in self.servers if it not in kept]
        super().take_servers_off_duty(preemption)
        self.servers = kept

    def add_new_servers(self, staff: int) -> None:
        # Ciw's new shift comes in full beside any overtime. In dsds, overtime counts against it.
        super().add_new_servers(max(0, staff - len(self.servers)))

    def release(self, individual: Any, receiver: Any, reroute: bool = False) -> None:
        # Whichever server is free first goes home, while there are more than the staff.
        individual.server.offduty = len(self.servers) > self.c
        if individual.server.offduty and not individual.is_blocked:
            self.seen[f"overtime ({self.station.element})"] += 1
        super().release(individual, receiver, reroute)

    def kill_server(self, server: Any) -> None:
        super().kill_server(server)
        self.count_places()

    def change_shift(self) -> None:
        super().change_shift()
        self.count_places()
        # Ciw preempts only at an arrival, and unblocks only at a departure.
        while self.c and (urgent := self.choose_next_customer()):
            if not self.victim(urgent):
                break
            self.seen["preemption as a shift begins"] += 1
            self.decide_preempt(urgent)
        while self.blocked_queue and self.number_of_individuals < self.node_capacity:
            self.seen["unblocking as a shift begins"] += 1
            self.release_blocked_individual()
