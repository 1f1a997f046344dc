"""M/M/1 in SimPy. Takes the load and the number of messages, and prints JSON."""

import json
import random
import sys
import time

import simpy


def mean_transit_time(load: float, messages: int) -> float:
    env = simpy.Environment()
    server = simpy.Resource(env)
    stream = random.Random(1)
    total = 0.0

    def message() -> simpy.events.ProcessGenerator:
        nonlocal total
        arrived = env.now
        with server.request() as turn:
            yield turn
            yield env.timeout(stream.expovariate(1.0))
        total += env.now - arrived

    def source() -> simpy.events.ProcessGenerator:
        for _ in range(messages):
            yield env.timeout(stream.expovariate(load))
            env.process(message())

    env.process(source())
    env.run()
    return total / messages


if __name__ == "__main__":
    started = time.perf_counter()
    mean = mean_transit_time(float(sys.argv[1]), int(sys.argv[2]))
    print(json.dumps({"mean": mean, "seconds": time.perf_counter() - started}))
