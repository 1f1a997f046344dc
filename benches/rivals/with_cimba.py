"""The models in cimba, which compiles them for its engine in C. They keep only a sum."""

import math
import sys

import cimba
from timing import SERVERS, main, neighbours


class Run(cimba.Model):
    total: float = 0.0
    count: int = 0
    mean: cimba.Output[float]

    @cimba.on_end  # type: ignore[untyped-decorator]
    def measure(self) -> None:
        self.mean = self.total / max(self.count, 1)


class Queue(Run):
    arrivals: cimba.Store[float]

    @cimba.process
    def source(self) -> None:
        while True:
            cimba.hold(cimba.random.exponential(1 / 0.9))
            self.arrivals.put(cimba.now())

    @cimba.process
    def server(self) -> None:
        while True:
            started = self.arrivals.get()
            cimba.hold(cimba.random.exponential(1.0))
            self.total += cimba.now() - started
            self.count += 1


class Server(cimba.Model):
    arrivals: cimba.Store[float]
    run: cimba.Ref[Run]
    left: cimba.Ref["Server"]
    right: cimba.Ref["Server"]

    @cimba.process
    def serve(self) -> None:
        while True:
            started = self.arrivals.get()
            cimba.hold(cimba.random.exponential(1.0))
            chance = cimba.random.uniform(0.0, 1.0)
            if chance < 0.45:
                self.left.arrivals.put(started)
            elif chance < 0.9:
                self.right.arrivals.put(started)
            else:
                self.run.total += cimba.now() - started
                self.run.count += 1


class Network(Run):
    servers: list[Server]

    def __init__(self) -> None:
        self.servers = [Server() for _ in range(SERVERS)]
        for place, server in enumerate(self.servers):
            server.run = self
            server.left, server.right = (self.servers[it] for it in neighbours(place))

    @cimba.process
    def source(self) -> None:
        while True:
            cimba.hold(cimba.random.exponential(20 / SERVERS))
            self.servers[cimba.random.dice(0, SERVERS - 1)].arrivals.put(cimba.now())


class Pending(Run):
    """An event carries no data, so a flight is summed as it begins, if it will end in time."""

    end: cimba.Param[float]

    @cimba.process
    def source(self) -> None:
        while True:
            cimba.hold(cimba.random.exponential(0.001))
            flight = cimba.random.uniform(50.0, 150.0)
            if cimba.now() + flight <= self.end:
                self.total += flight
            cimba.schedule(self.land, flight)

    @cimba.event  # type: ignore[untyped-decorator]
    def land(self) -> None:
        # Events still run after the end.
        if cimba.now() <= self.end:
            self.count += 1


RESIDENT = 0.2
SPREAD = math.log(1 + (181 / 311.5) ** 2)


class Editing(Run):
    """Machine 1 of the text-editing model."""

    cpu: cimba.Resource
    disc: cimba.Resource
    swaps: cimba.Store[int]
    overlays: cimba.Store[int]

    @cimba.function  # type: ignore[untyped-decorator]
    def compute(self, priority: int, kiloinstructions: float) -> None:
        left = 0.002 * kiloinstructions
        # Interrupted work waits in the rank between its own and the next, to keep its place.
        rank = 2 * priority
        while True:
            self.cpu.preempt(1, rank)
            resumed = cimba.now()
            if cimba.hold(left) == 0:
                self.cpu.release()
                cimba.hold(0.0)
                return
            left, rank = max(0.0, left - (cimba.now() - resumed)), 2 * priority + 1

    @cimba.function  # type: ignore[untyped-decorator]
    def transfer(self, priority: int, size: float, is_swap: bool) -> None:
        access = 0.038 * cimba.random.uniform(0.25, 1.75) * (2 if is_swap else 1)
        self.disc.acquire(1, priority)
        # It cannot claim two resources at one moment, so the CPU follows the disc.
        if is_swap:
            self.swaps.put(priority)
        cimba.hold(access + size / 312e3)
        self.disc.release()
        # Those who wait must have their turn before this process asks again.
        cimba.hold(0.0)

    @cimba.process(copies=11)  # type: ignore[untyped-decorator]
    def terminal(self) -> None:
        while True:
            cimba.hold(cimba.random.exponential(7.0))
            started = cimba.now()
            cimba.hold(0.001)
            self.compute(5, cimba.random.exponential(6.0))
            if cimba.random.uniform(0.0, 1.0) < 0.7:
                self.compute(5, cimba.random.exponential(20.0))
                continue
            self.transfer(5, 2000.0, False)
            if cimba.random.uniform(0.0, 1.0) >= RESIDENT:
                share = cimba.random.lognormal(-SPREAD / 2, math.sqrt(SPREAD))
                self.transfer(5, 311.5e3 * share, True)
            self.compute(5, cimba.random.exponential(15.0))
            self.total += cimba.now() - started
            self.count += 1

    @cimba.process
    def swapper(self) -> None:
        while True:
            self.compute(self.swaps.get(), 3.0)

    @cimba.process
    def clock(self) -> None:
        tick = 0
        while True:
            tick += 1
            cimba.hold(0.1 * tick - cimba.now())
            self.compute(9, 4.0)

    @cimba.process
    def overlay_source(self) -> None:
        while True:
            cimba.hold(cimba.random.exponential(12 / (1 - RESIDENT)))
            self.overlays.put(7)

    @cimba.process(copies=4)  # type: ignore[untyped-decorator]
    def overlay(self) -> None:
        while True:
            self.transfer(self.overlays.get(), 64e3, False)

    @cimba.process(copies=2)  # type: ignore[untyped-decorator]
    def transactions(self) -> None:
        while True:
            cimba.hold(cimba.random.exponential(0.5))
            self.compute(3, cimba.random.exponential(60.0))
            self.transfer(3, 1000.0, False)

    @cimba.process
    def short_batch(self) -> None:
        while True:
            self.transfer(2, 512.0, False)
            self.compute(2, 30.0)

    @cimba.process
    def long_batch(self) -> None:
        while True:
            self.transfer(1, 4000.0, False)
            self.compute(1, cimba.random.exponential(250.0))


def mean_until(model: Run, duration: float) -> float:
    window = cimba.Window(duration=duration)
    results = cimba.Experiment(model, window=window, seed=1).run(workers=1)
    return float(cimba.analysis.summary(results[model].mean).mean.item())


def queue(duration: float) -> float:
    return mean_until(Queue(), duration)


def network(duration: float) -> float:
    return mean_until(Network(), duration)


def pending(duration: float) -> float:
    model = Pending()
    model.end = duration
    return mean_until(model, duration)


def editing(duration: float) -> float:
    return mean_until(Editing(), duration)


if __name__ == "__main__":
    models = {it.__name__: it for it in [queue, network, pending, editing]}
    # This compiles the model, which then does not count against it.
    models[sys.argv[1]](1)
    main(**models)
