"""Generates NAMELIST groups, and compares what dsds and a Fortran program read in them.

Usage: compare.py DSDS FORTRAN_READER
"""

import json
import math
import random
import subprocess
import sys
from pathlib import Path

GROUPS = 1000
PLACES = 6
TRUE = ["T", "t", ".T.", ".T", "T.", ".TRUE.", ".true.", "true", "TRUE.", ".Tuesday"]
FALSE = ["F", "f", ".F.", ".f", ".FALSE.", "False", ".false", ".Friday"]
SEPARATORS = [",", ", ", " , ", " ", "\t", ",\n", "\n", "\n  "]

Reading = tuple[list[float], str]
chance = random.Random(1)


def any_case(word: str) -> str:
    return chance.choice([word.lower(), word.upper(), word.title()])


def number() -> str:
    whole, fraction = chance.randrange(10), chance.randrange(100)
    digits = chance.choice([f"{whole}", f"{whole}.", f".{fraction}", f"0{whole}.{fraction}"])
    power = chance.choice("EeDd") + chance.choice(["0", "1", "+1", "-2", "+01"])
    return chance.choice(["", "", "+", "-"]) + digits + chance.choice(["", power])


def values(count: int) -> str:
    """Exactly `count` values, of which the last is not null."""
    text, needs_comma = "", False
    while count > 0:
        copies = chance.choice([1, 1, chance.randint(1, count)])
        count -= copies
        repeat = f"{copies}*" if copies > 1 or chance.random() < 0.1 else ""
        item = repeat + ("" if count > 0 and chance.random() < 0.25 else number())
        if not item:
            text += " ,," if needs_comma else ","
            needs_comma = False
            continue
        separator = chance.choice(SEPARATORS) if count > 0 else ""
        text += item + separator
        needs_comma = "," not in separator
        if needs_comma and "\n" in separator:
            # A comma that opens a line is a null to gfortran, but not to the standard.
            text = text.removesuffix(separator) + "," + separator
            needs_comma = False
    return text


def lists() -> list[tuple[str, str]]:
    """Parts of one list, which share no place."""
    cut = chance.randint(1, PLACES - 1)
    rest = PLACES - cut
    forms = [
        [("", chance.randint(1, PLACES))],
        [("(:)", chance.randint(1, PLACES))],
        [("", cut), (f"({cut + 1}:{PLACES})", chance.randint(1, rest))],
        [(f"({cut + 1}:)", rest), (f"(:{cut})", chance.randint(1, cut))],
        [(f"({cut})", 1), (f"(+{PLACES})", 1)],
        [("(1:5:2)", 3), ("(2:6:2)", chance.randint(1, 3))],
        [(f"({PLACES}:{cut + 1}:-1)", rest)],
    ]
    return [(any_case("partrm") + part, values(count)) for part, count in chance.choice(forms)]


def text() -> str:
    quote = chance.choice("'\"")
    inside = "".join(chance.choices("ab ,/!#*;='\"", k=chance.randrange(10)))
    inside = inside.replace(quote, 2 * quote)
    # A text that runs over lines and has a `=` is taken for an unclosed quote.
    more = chance.choice(["", "  ", "\nc" if "=" not in inside else ""])
    return f"{quote}x{inside}{more}{quote}"


def group(index: int) -> str:
    entries = lists()
    if chance.random() < 0.7:
        entries.insert(0, (any_case("label"), text()))
    if chance.random() < 0.7:
        entries.insert(chance.choice([0, len(entries)]), ("FLAG", chance.choice(TRUE + FALSE)))
    mark = chance.choice("&&$")
    written = f"{chance.choice(['', ' '])}{mark}{any_case('block')} PROBE={index}"
    for name, value in entries:
        gap = chance.choice([*SEPARATORS, ", ! it's a / remark\n", "\n! &END\n"])
        if len(written.rsplit("\n", 1)[-1].expandtabs()) > 24:
            gap += "" if gap.endswith("\n") else "\n"
        written += gap + name + chance.choice(["=", " = ", "= "]) + value
    end = chance.choice(["/", any_case(mark + "end")])
    # After `TRUE /`, gfortran skips a line.
    return written + chance.choice([" ", ", ", "\n", ",\n "]) + end + "\n\n"


def as_cards(deck: str) -> str:
    """Numbers the lines that have room, but not those that end inside a text."""
    lines = deck.splitlines()
    for index, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True)):
        if len(line) <= 72 and not following.startswith(("c'", 'c"')):
            lines[index] = f"{line:72}{10 * index:08}"
    return "\n".join(lines)


def output_of(command: list[str], deck: str) -> str:
    here = Path(__file__).parent
    ran = subprocess.run(command, input=deck, capture_output=True, text=True, cwd=here, check=False)
    if ran.returncode != 0:
        sys.exit(f"{command[0]} refused the groups:\n{ran.stderr[:3000]}")
    return ran.stdout


def read_by_fortran(program: str, deck: str) -> list[Reading]:
    lines = output_of([program], deck).splitlines()
    pairs = zip(lines[::2], lines[1::2], strict=True)
    return [([float(word) for word in figures.split()[1:]], label) for figures, label in pairs]


def read_by_dsds(program: str, deck: str) -> list[Reading]:
    command = [program, "run", "-", "--set", "include=probe.toml", "--format", "json"]
    blocks = json.loads(output_of(command, deck))["blocks"]

    def reading(index: int) -> Reading:
        delays = [blocks[f"{index}.value[{place + 1}]"] for place in range(PLACES + 1)]
        label = blocks[str(index)].get("label") or ""
        return [delay["transit"]["mean"] - 1000 for delay in delays], label

    return [reading(index) for index in range(GROUPS)]


def agree(one: Reading, other: Reading) -> bool:
    pairs = zip(one[0], other[0], strict=True)
    return one[1] == other[1] and all(math.isclose(a, b, abs_tol=1e-9) for a, b in pairs)


def main() -> None:
    dsds, fortran = (str(Path(program).resolve()) for program in sys.argv[1:])
    groups = [group(index) for index in range(GROUPS)]
    deck = "".join(groups)
    expected = read_by_fortran(fortran, deck)
    differences = [
        f"{written}Fortran: {theirs}\ndsds:    {ours}\n"
        for form in (deck, as_cards(deck))
        for written, theirs, ours in zip(groups, expected, read_by_dsds(dsds, form), strict=True)
        if not agree(theirs, ours)
    ]
    if differences:
        sys.exit("\n".join([*differences[:8], f"{len(differences)} readings differ"]))
    print(f"dsds and Fortran agree on {GROUPS} groups, with and without sequence numbers")


if __name__ == "__main__":
    main()
