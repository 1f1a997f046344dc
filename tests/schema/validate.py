"""The schema takes every shipped deck and every element's example, and refuses wrong decks."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

from jsonschema import Draft7Validator

SOUND = """
[blocks.g]
type = "generator"
count = 5
out = "s"
[blocks.s]
type = "server"
out = "u"
[blocks.u]
type = "user"
"""

WRONG = [
    SOUND.replace('"server"', '"sever"'),
    SOUND.replace('type = "server"', ""),
    SOUND.replace("count", "cuont"),
    SOUND.replace("count = 5", "count = -5"),
    SOUND.replace("count = 5", "count = [5, 6]"),
    SOUND.replace('"server"', '"server"\ndiscipline = "fairest"'),
    SOUND.replace('"server"', '"server"\nbalk = 30'),
    SOUND + "mtbf = 1\nmttr = 1",
    SOUND + "[run]\nduraton = 5",
    SOUND + "[run]\nrequire = 5",
    SOUND + "[block.x]",
    'title = "No blocks"',
]


def dsds(*arguments: str, deck: str = "") -> subprocess.CompletedProcess[str]:
    command = [sys.argv[1], *arguments]
    return subprocess.run(
        command, input=deck, capture_output=True, text=True, check=False
    )


def as_json(deck: str) -> Any:
    """An editor gives the schema a date as text."""
    return json.loads(json.dumps(tomllib.loads(deck), default=str))


def sound_decks() -> list[Any]:
    texts = [SOUND, *(path.read_text() for path in Path("models").glob("*.toml"))]
    for path in Path("models").glob("*.nml"):
        texts.append(dsds("convert", str(path), "--to", "toml").stdout)
    for page in Path("docs").glob("*.md"):
        fences = re.findall(r"```toml title=.*?\n(.*?)```", page.read_text(), re.DOTALL)
        texts += [fence for fence in fences if not fence.startswith("about")]
    decks = [deck for deck in map(as_json, texts) if "blocks" in deck]
    for path in Path("elements").glob("*/*.toml"):
        example = as_json(path.read_text()).get("example", {})
        decks.append({"blocks": {"x": {"type": path.stem, **example}}})
    return decks


def main() -> None:
    schema = json.loads(dsds("schema").stdout)
    Draft7Validator.check_schema(schema)
    validator, decks = Draft7Validator(schema), sound_decks()
    for deck in decks:
        validator.validate(deck)
    if len(decks) < 50 or dsds("check", "-", deck=SOUND).returncode != 0:
        sys.exit("the sound decks are missing, or are not sound")
    for text in WRONG:
        if validator.is_valid(as_json(text)):
            sys.exit(f"the schema takes a wrong deck:\n{text}")
        if dsds("check", "-", deck=text).returncode != 2:
            sys.exit(f"the schema refuses a deck that dsds takes:\n{text}")
    print(f"the schema takes {len(decks)} decks and refuses {len(WRONG)}")


if __name__ == "__main__":
    main()
