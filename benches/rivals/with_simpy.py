"""The models in SimPy. They keep only a sum."""

import math
import random
from collections.abc import Callable

import simpy
from simpy.events import ProcessGenerator
from timing import SERVERS, main, neighbours

stream = random.Random(1)


def exponential(mean: float) -> float:
    return stream.expovariate(1 / mean)


class Run(simpy.Environment):
    total = 0.0
    count = 0

    def record(self, started: float) -> None:
        self.total += self.now - started
        self.count += 1

    def source(
        self, interval: Callable[[], float], message: Callable[[], ProcessGenerator]
    ) -> None:
        def make() -> ProcessGenerator:
            while True:
                yield self.timeout(interval())
                self.process(message())

        self.process(make())

    def mean_until(self, duration: float) -> float:
        self.run(duration)
        return self.total / self.count


def queue(duration: float) -> float:
    run = Run()
    server = simpy.Resource(run)

    def message() -> ProcessGenerator:
        started = run.now
        with server.request() as turn:
            yield turn
            yield run.timeout(exponential(1))
        run.record(started)

    run.source(lambda: exponential(1 / 0.9), message)
    return run.mean_until(duration)


def network(duration: float) -> float:
    run = Run()
    servers = [simpy.Resource(run) for _ in range(SERVERS)]

    def message() -> ProcessGenerator:
        started, place = run.now, stream.randrange(SERVERS)
        while True:
            with servers[place].request() as turn:
                yield turn
                yield run.timeout(exponential(1))
            chance = stream.random()
            if chance >= 0.9:
                run.record(started)
                return
            place = neighbours(place)[chance >= 0.45]

    run.source(lambda: exponential(20 / SERVERS), message)
    return run.mean_until(duration)


def pending(duration: float) -> float:
    run = Run()

    def message() -> ProcessGenerator:
        started = run.now
        yield run.timeout(stream.uniform(50, 150))
        run.record(started)

    run.source(lambda: exponential(0.001), message)
    return run.mean_until(duration)


class Minicomputer(Run):
    """Machine 1 of the text-editing model. In SimPy the smaller priority wins."""

    RESIDENT = 0.2

    def __init__(self) -> None:
        super().__init__()
        self.cpu = simpy.PreemptiveResource(self)
        self.disc = simpy.PriorityResource(self)

    def compute(self, priority: int, kiloinstructions: float) -> ProcessGenerator:
        left, arrived = 0.002 * kiloinstructions, self.now
        while left > 0:
            # The arrival breaks ties, so that interrupted work keeps its place.
            with self.cpu.request(int(1e6 * arrived) - 10**15 * priority) as turn:
                resumed = math.inf
                try:
                    yield turn
                    resumed = self.now
                    yield self.timeout(left)
                    return
                except simpy.Interrupt:
                    left -= max(0, self.now - resumed)

    def transfer(
        self, priority: int, size: float, is_swap: bool = False
    ) -> ProcessGenerator:
        access = 0.038 * stream.uniform(0.25, 1.75) * (2 if is_swap else 1)
        with self.disc.request(-priority) as turn:
            yield turn
            # SimPy cannot claim two resources at one moment, so the CPU follows the disc.
            if is_swap:
                self.process(self.compute(priority, 3))
            yield self.timeout(access + size / 312e3)

    def terminal(self) -> ProcessGenerator:
        spread = math.log(1 + (181 / 311.5) ** 2)
        while True:
            yield self.timeout(exponential(7))
            started = self.now
            yield self.timeout(0.001)
            yield from self.compute(5, exponential(6))
            if stream.random() < 0.7:
                yield from self.compute(5, exponential(20))
                continue
            yield from self.transfer(5, 2000)
            if stream.random() >= self.RESIDENT:
                size = 311.5e3 * stream.lognormvariate(-spread / 2, math.sqrt(spread))
                yield from self.transfer(5, size, is_swap=True)
            yield from self.compute(5, exponential(15))
            self.record(started)

    def transactions(self) -> ProcessGenerator:
        while True:
            yield self.timeout(exponential(0.5))
            yield from self.compute(3, exponential(60))
            yield from self.transfer(3, 1000)

    def background(
        self, priority: int, size: float, work: Callable[[], float]
    ) -> ProcessGenerator:
        while True:
            yield from self.transfer(priority, size)
            yield from self.compute(priority, work())


def editing(duration: float) -> float:
    run = Minicomputer()
    run.source(lambda: 0.1, lambda: run.compute(9, 4))
    run.source(
        lambda: exponential(12 / (1 - run.RESIDENT)), lambda: run.transfer(7, 64e3)
    )
    for task in [run.terminal] * 11 + [run.transactions] * 2:
        run.process(task())
    run.process(run.background(2, 512, lambda: 30))
    run.process(run.background(1, 4000, lambda: exponential(250)))
    return run.mean_until(duration)


if __name__ == "__main__":
    main(queue=queue, network=network, pending=pending, editing=editing)
