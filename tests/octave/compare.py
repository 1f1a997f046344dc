"""Solves random models with `dsds solve` and with Octave's queueing package."""

import json
import math
import random
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from subprocess import PIPE

CASES_OF_EACH_KIND = 25
TOLERANCE = 1e-8


@dataclass
class Case:
    blocks: list[str]
    # It sets U, R, Q and X: utilization, response time, number within and throughput.
    octave: str
    stations: int = 1


def block(name: str, kind: str, **values: object) -> str:
    entries = "".join(f"{key} = {json.dumps(it)}\n" for key, it in values.items())
    return f'[blocks.{name}]\ntype = "{kind}"\n{entries}'


def source(name: str, rate: float, target: str) -> str:
    return block(name, "generator", interval=f"exponential(1 / {rate})", out=target)


def single(rate: float, octave: str, **server: object) -> Case:
    blocks = [source("g", rate, "s0"), block("s0", "server", out="u", **server)]
    return Case([*blocks, block("u", "user")], f"[U, R, Q, X] = {octave};")


def several_servers(rng: random.Random) -> Case:
    servers, mean = rng.randint(1, 30), rng.uniform(0.1, 3)
    rate = rng.uniform(0.1, 0.98) * servers / mean
    octave = f"qsmmm({rate}, 1 / {mean}, {servers})"
    return single(rate, octave, time=f"exponential({mean})", servers=servers)


def finite_buffer(rng: random.Random) -> Case:
    servers, places, mean = rng.randint(1, 9), rng.randint(0, 20), rng.uniform(0.1, 3)
    rate = rng.uniform(0.3, 2) * servers / mean
    octave = f"qsmmmk({rate}, 1 / {mean}, {servers}, {servers + places})"
    time = f"exponential({mean})"
    return single(rate, octave, time=time, servers=servers, capacity=places)


def general_service(rng: random.Random) -> Case:
    mean, sd = rng.uniform(0.1, 3), rng.uniform(0.1, 3)
    rate = rng.uniform(0.1, 0.98) / mean
    time = f"{rng.choice(['gamma', 'lognormal'])}({mean}, {sd})"
    return single(rate, f"qsmg1({rate}, {mean}, {mean**2 + sd**2})", time=time)


def shares(rng: random.Random, count: int) -> list[float]:
    weights = [rng.uniform(0.05, 1) for _ in range(count)]
    return [weight / sum(weights) for weight in weights]


def mesh(rng: random.Random, way_out: str) -> tuple[list[str], str, int]:
    """Servers that all feed each other, and their S, m and P for Octave."""
    count = rng.randint(2, 6)
    means = [rng.uniform(0.02, 0.2) for _ in range(count)]
    servers = [rng.choice([1, 1, 1, 2, 3]) for _ in range(count)]
    rows = [shares(rng, count + 1) for _ in range(count)]
    targets = [*(f"s{at}" for at in range(count)), way_out]
    blocks = []
    for at in range(count):
        time = f"exponential({means[at]})"
        blocks += [
            block(f"s{at}", "server", time=time, servers=servers[at], out=f"b{at}"),
            block(f"b{at}", "branch", probabilities=rows[at], out=targets),
        ]
    matrix = "; ".join(str(row[:-1]) for row in rows)
    entry = [1] + [0] * (count - 1)
    visits = f"V = qnosvisits([{matrix}], {entry});"
    return blocks, f"S = {means}; m = {servers}; {visits}", count


def open_network(rng: random.Random) -> Case:
    blocks, setup, count = mesh(rng, "u")
    rate = rng.uniform(0.05, 0.3)
    octave = f"{setup} [U, R, Q, X] = qnos({rate}, S, V, m);"
    return Case([*blocks, source("g", rate, "s0"), block("u", "user")], octave, count)


def closed_network(rng: random.Random) -> Case:
    blocks, setup, count = mesh(rng, "c")
    terminals, think = rng.randint(1, 15), rng.uniform(0.5, 5)
    console = block("c", "console", terminals=terminals, think=think, out="s0")
    octave = f"{setup} [U, R, Q, X] = qncsmva({terminals}, S, V, m, {think});"
    return Case([*blocks, console], octave, count)


def several_consoles(rng: random.Random) -> Case:
    """Each class has its own times at a row of shared servers."""
    classes, count = range(rng.randint(2, 3)), rng.randint(1, 4)
    terminals = [rng.randint(1, 6) for _ in classes]
    thinks = [rng.uniform(0.5, 5) for _ in classes]
    means = [[rng.uniform(0.05, 1) for _ in classes] for _ in range(count)]
    names = [f"c{number}" for number in classes]
    blocks = [
        f"[run]\nclasses = {json.dumps(names)}\n",
        block(f"s{count}", "dmux", by="class", out=names),
    ]
    for name, size, think in zip(names, terminals, thinks, strict=True):
        values = {"class": name, "terminals": size, "think": think, "out": "s0"}
        blocks.append(block(name, "console", **values))
    for at in range(count):
        time, onward = f"{means[at]}[class]", f"s{at + 1}"
        shared = block(f"s{at}", "server", time=time, discipline="shared", out=onward)
        blocks.append(shared)
    octave = (
        f"S = [{'; '.join(map(str, means))}]';"
        f"[U, R, Q, X] = qncmmva({terminals}, S, ones(size(S)), ones(1, {count}), {thinks});"
        "U = sum(U); Q = sum(Q); X = sum(X); R = Q ./ X;"
    )
    return Case(blocks, octave, count)


def ours(program: str, case: Case) -> list[float]:
    command = [program, "solve", "-", "--format", "json"]
    deck = "\n".join(case.blocks)
    ran = subprocess.run(command, input=deck, stdout=PIPE, text=True, check=True)
    blocks = json.loads(ran.stdout)["blocks"]
    figures = []
    for station in (blocks[f"s{at}"] for at in range(case.stations)):
        figures += [station[key] for key in ("utilization", "throughput")]
        figures.append(station["transit"]["mean"])
    return figures


def theirs(cases: list[Case]) -> list[list[float]]:
    show = "printf('%.17g ', [U(:) X(:) R(:)]'); printf('\\n');"
    script = "".join(f"{case.octave} {show}\n" for case in cases)
    command = ["octave-cli", "--quiet", "--no-history"]
    script = f"pkg load queueing\nwarning('off', 'all');\n{script}"
    ran = subprocess.run(command, input=script, stdout=PIPE, text=True, check=True)
    return [[float(word) for word in line.split()] for line in ran.stdout.splitlines()]


def main() -> None:
    kinds: list[Callable[[random.Random], Case]] = [
        several_servers,
        finite_buffer,
        general_service,
        open_network,
        closed_network,
        several_consoles,
    ]
    rng = random.Random(1)
    cases = [kind(rng) for kind in kinds for _ in range(CASES_OF_EACH_KIND)]
    worst, figures = 0.0, 0
    for case, expected in zip(cases, theirs(cases), strict=True):
        for found, wanted in zip(ours(sys.argv[1], case), expected, strict=True):
            if not math.isclose(found, wanted, rel_tol=TOLERANCE):
                sys.exit(f"{found} is not {wanted} in\n{''.join(case.blocks)}")
            worst, figures = max(worst, abs(found / wanted - 1)), figures + 1
    print(f"{figures} figures of {len(cases)} models agree to {worst:.0e}")


if __name__ == "__main__":
    main()
