"""Writes a network as a deck, with a table that lists the draws."""

import json
from pathlib import Path

from networks import MOST_STEPS, Message, Network, Pauses, Staff, Station

# Each message has one attribute of each of these for each step. One more pin leads out.
LISTS = {
    name: [f"{name}{step}" for step in range(1, length + 1)]
    for name, length in [
        ("pin", MOST_STEPS + 1),
        ("work", MOST_STEPS),
        ("patience", MOST_STEPS),
    ]
}
ATTRIBUTES = [name for names in LISTS.values() for name in names]
# The stations that follow each station. `None` stands for the source, and for the way out.
Targets = dict[int | None, list[int | None]]


def block(name: str, kind: str, **values: object) -> str:
    given = {key: it for key, it in values.items() if it is not None}
    entries = "".join(f"{key} = {json.dumps(it)}\n" for key, it in given.items())
    return f'[blocks.{name}]\ntype = "{kind}"\n{entries}'


def listed(name: str) -> str:
    return f"[{', '.join(LISTS[name])}][step]"


def hops(message: Message) -> list[tuple[int | None, int | None]]:
    stations = [step.station for step in message.route]
    return list(zip([None, *stations], [*stations, None], strict=True))


def find_targets(network: Network) -> Targets:
    targets: Targets = {at: [None] for at in [None, *range(len(network.stations))]}
    for message in network.messages:
        for sender, receiver in hops(message):
            if receiver not in targets[sender]:
                targets[sender].append(receiver)
    return targets


def router(name: str, targets: list[int | None]) -> list[str]:
    out = ["exit" if at is None else f"s{at}" for at in targets]
    dmux = f"{name}_pin"
    return [
        block(name, "assign", attribute="step", value="step + 1", out=dmux),
        block(dmux, "dmux", pin=listed("pin"), out=out),
    ]


def scheduler(schedule: Staff | Pauses | None, target: str) -> list[str]:
    name = f"{target}_hours"
    if isinstance(schedule, Staff):
        period = round(schedule.length * len(schedule.levels), 9)
        shifts = {"length": schedule.length, "period": period, "staff": schedule.levels}
        return [block(name, "personnel_scheduler", **shifts, out=f"{target}.staff")]
    if isinstance(schedule, Pauses):
        period = round(schedule.off + schedule.on, 9)
        times = {"offset": schedule.off, "length": schedule.on, "period": period}
        return [block(name, "shift_scheduler", **times, out=f"{target}.{schedule.pin}")]
    return []


def station_blocks(at: int, station: Station) -> list[str]:
    name, out, work = f"s{at}", f"after{at}", listed("work")
    if station.element == "delay":
        return [block(name, "delay", time=work, out=out)]
    if station.element == "activity":
        pool = f"r{at}"
        return [
            block(name, "activity", uses=[[pool, 1, work]], out=out),
            block(
                pool, "resource", units=station.servers, discipline=station.discipline
            ),
            *scheduler(station.schedule, pool),
        ]
    server = block(
        name,
        "server",
        time=work,
        servers=station.servers,
        discipline=station.discipline,
        capacity=station.places,
        when_full="block" if station.blocks else None,
        balk=f"queue >= {station.balks_at}" if station.balks_at else None,
        patience=listed("patience") if station.reneging else None,
        out=out,
    )
    return [server, *scheduler(station.schedule, name)]


def row(message: Message, targets: Targets) -> str:
    draws = {
        "pin": [str(targets[at].index(to) + 1) for at, to in hops(message)],
        "work": [f"{step.work:.9f}" for step in message.route],
        "patience": [f"{step.patience:.9f}" for step in message.route],
    }
    cells = [f"{message.time:.9f}", f"c{message.kind}"]
    for name, columns in LISTS.items():
        cells += draws[name] + ["0"] * (len(columns) - len(draws[name]))
    return ",".join(cells)


def write_deck(network: Network, folder: Path) -> Path:
    targets = find_targets(network)
    header = ",".join(["time", "class", *ATTRIBUTES])
    rows = [header, *(row(message, targets) for message in network.messages)]
    (folder / "draws.csv").write_text("\n".join(rows) + "\n")
    classes = [f"c{kind}" for kind in range(len(network.priorities))]
    run = {"duration": network.duration, "classes": classes, "attributes": ATTRIBUTES}
    parts = [
        "[run]\n" + "".join(f"{key} = {json.dumps(it)}\n" for key, it in run.items()),
        block("source", "generator", trace="draws.csv", out="rank"),
        block("rank", "assign", priority=f"{network.priorities}[class]", out="enter"),
        *router("enter", targets[None]),
        block("exit", "user"),
    ]
    for at, station in enumerate(network.stations):
        parts += station_blocks(at, station) + router(f"after{at}", targets[at])
    deck = folder / "network.toml"
    deck.write_text("\n".join(parts))
    return deck
