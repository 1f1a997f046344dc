"""A separate simulation of models/retry-storm.toml, with nothing but a heap of events."""

import bisect
import heapq
import itertools
import math
import random
from collections import OrderedDict, deque
from collections.abc import Callable
from dataclasses import dataclass, field

Action = Callable[[], None]

KEYS = list(itertools.accumulate(1 / key for key in range(1, 10_001)))


@dataclass(frozen=True)
class Cures:
    threads: int = 3
    most_threads: int = 0
    pause: float = 0
    retry_rate: float = 1000
    trip_at: float = math.inf


@dataclass
class Attempt:
    asked: float
    number: int
    is_awaited: bool = True
    # The round of the breaker that waits for its outcome.
    judged_in: int | None = None


@dataclass
class Pool:
    units: int
    busy: int = 0
    waiting: deque[Action] = field(default_factory=deque)
    area: float = 0
    changed: float = 0

    def note(self, now: float) -> None:
        self.area += (self.busy + len(self.waiting)) * (now - self.changed)
        self.changed = now

    def serve(self) -> None:
        while self.waiting and self.busy < self.units:
            self.busy += 1
            self.waiting.popleft()()


class Service:
    def __init__(self, cures: Cures, seed: int) -> None:
        self.cures = cures
        self.random = random.Random(seed)
        self.now = 0.0
        self.events: list[tuple[float, int, Action]] = []
        self.order = itertools.count()
        self.hosts = [Pool(cures.threads) for _ in range(4)]
        self.turns = itertools.cycle(self.hosts)
        self.database = Pool(4)
        self.cache: OrderedDict[int, None] = OrderedDict()
        self.tokens, self.refilled = 20.0, 0.0
        self.round = 0
        self.shut_until: float | None = None
        self.outcomes: deque[tuple[float, bool]] = deque()
        self.errors = 0
        self.asked = self.failed = 0
        self.times: list[float] = []

    def after(self, delay: float, action: Action) -> None:
        heapq.heappush(self.events, (self.now + delay, next(self.order), action))

    def ask(self) -> None:
        self.asked += 1
        self.after(self.random.expovariate(100), self.ask)
        self.send(Attempt(self.now, 1))

    def send(self, attempt: Attempt) -> None:
        if (attempt.number > 1 and not self.take_token()) or not self.breaker_passes():
            return self.fail(attempt)
        attempt.judged_in = self.round
        self.after(1, lambda: self.fail(attempt))
        host = next(self.turns)
        if len(host.waiting) >= 500:
            return self.judge(attempt, False)
        self.claim(
            host,
            lambda: self.after(
                self.random.expovariate(20), lambda: self.look_up(attempt, host)
            ),
        )

    def take_token(self) -> bool:
        gained = (self.now - self.refilled) * self.cures.retry_rate
        self.tokens, self.refilled = min(20, self.tokens + gained), self.now
        has_one = self.tokens >= 1
        self.tokens -= has_one
        return has_one

    def breaker_passes(self) -> bool:
        if self.shut_until is None:
            return True
        if self.now < self.shut_until:
            return False
        self.shut_until = self.now + 5
        return True

    def judge(self, attempt: Attempt, is_good: bool) -> None:
        counts, attempt.judged_in = attempt.judged_in == self.round, None
        if not counts:
            return
        if self.shut_until is None:
            while self.outcomes and self.outcomes[0][0] <= self.now - 10:
                self.errors -= not self.outcomes.popleft()[1]
            self.outcomes.append((self.now, is_good))
            self.errors += not is_good
            seen = len(self.outcomes)
            if seen < 10 or self.errors < self.cures.trip_at * seen:
                return
            is_good = False
        self.shut_until = None if is_good else self.now + 5
        self.round += 1
        self.outcomes.clear()
        self.errors = 0

    def fail(self, attempt: Attempt) -> None:
        if not attempt.is_awaited:
            return
        attempt.is_awaited = False
        self.judge(attempt, False)
        if attempt.number == 4:
            self.failed += 1
            return
        pause = self.random.random() * self.cures.pause * 2 ** (attempt.number - 1)
        self.after(pause, lambda: self.send(Attempt(attempt.asked, attempt.number + 1)))

    def claim(self, pool: Pool, action: Action) -> None:
        pool.note(self.now)
        pool.waiting.append(action)
        pool.serve()

    def release(self, pool: Pool) -> None:
        pool.note(self.now)
        pool.busy -= 1
        pool.serve()

    def look_up(self, attempt: Attempt, host: Pool) -> None:
        key = bisect.bisect(KEYS, self.random.random() * KEYS[-1])
        is_hit = key in self.cache
        self.cache[key] = None
        self.cache.move_to_end(key)
        if len(self.cache) > 1000:
            self.cache.popitem(last=False)
        if is_hit:
            return self.reply(attempt, host)

        def finish() -> None:
            self.release(self.database)
            self.reply(attempt, host)

        self.claim(self.database, lambda: self.after(self.query_time(), finish))

    def query_time(self) -> float:
        """No work is done from 120 s to 130 s."""
        work = self.random.expovariate(1 / 0.06)
        is_caught = self.now < 130 and self.now + work > 120
        return work + (130 - max(self.now, 120) if is_caught else 0)

    def reply(self, attempt: Attempt, host: Pool) -> None:
        self.release(host)
        self.judge(attempt, True)
        if attempt.is_awaited:
            attempt.is_awaited = False
            self.times.append(self.now - attempt.asked)

    def scale(self, host: Pool, earlier: tuple[int, int]) -> None:
        """With a lag of two decisions, a unit is there if the last three all wanted it."""
        host.note(self.now)
        wanted = min(math.ceil(host.area / 15 / 0.8), self.cures.most_threads)
        wanted = max(self.cures.threads, wanted)
        host.area = 0
        host.units = min(wanted, *earlier)
        host.serve()
        self.after(15, lambda: self.scale(host, (earlier[1], wanted)))

    def start_scaling(self, host: Pool) -> None:
        self.after(15, lambda: self.scale(host, (host.units, host.units)))


def simulate(cures: Cures, seed: int) -> dict[str, float]:
    service = Service(cures, seed)
    service.after(service.random.expovariate(100), service.ask)
    for host in service.hosts:
        service.start_scaling(host)
    while service.events[0][0] <= 600:
        service.now, _, action = heapq.heappop(service.events)
        action()
    return {
        "system.loss_fraction": service.failed / service.asked,
        "system.transit.mean": sum(service.times) / len(service.times),
    }
