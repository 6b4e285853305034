#!/usr/bin/env python3
"""Measure how many pasted secrets would stop a commit.

The script finds places where real repositories read a credential from the environment, writes a
made-up secret in each, and scans the result. The kinds of secret imitate password managers,
frameworks and people. With --keep, the files stay, so that another scanner can be run on them.
"""

from __future__ import annotations

import argparse
import base64
import json
import re
import string
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from urllib.parse import quote

PLACES_A_REPOSITORY = 40
NAME = r"(?P<name>(?:[A-Z][A-Z0-9_]*)?(?:PASSWORD|PASS|SECRET|TOKEN|(?:API|SECRET|PRIVATE|ENCRYPTION)_?KEY))"
GETTER = r"(?:(?:os\.|System\.)?[gG]et[eE]nv|os\.environ\.get|ENV\.fetch|env|Deno\.env\.get|config)"
# What reads a secret, and what is written in its place. `@@` stands for the secret.
REWRITES = [
    (rf"""(?P<keep>\b{GETTER}\(["']{NAME}["']), *(?:""|''|None|null|nil)\)""", r"\g<keep>, '@@')"),
    (rf"""(?P<keep>(?<![\w.>]){GETTER}\(["']{NAME}["'])\)(?![.\w])""", r'\g<keep>, "@@")'),
    (rf"""(?<![\w.>{{]){GETTER}\(["']{NAME}["']\)(?![.\w])""", '"@@"'),
    (rf"""(?<![{{.])\b(?:os\.environ|ENV)\[["']{NAME}["']\](?!\.| *\|*=)""", '"@@"'),
    (rf"(?P<keep>(?<!{{)\b(?:process\.)?env\.{NAME})(?=[,;)]|$)", r"\g<keep> ?? '@@'"),
    (rf"(?<![{{.])\b(?:(?:process\.)?env|settings)\.{NAME}!?(?=[,;)]|$)", "'@@'"),
    (rf"(?P<keep>\$\{{{NAME})(?::?-[^}}]*)?\}}", r"\g<keep>:-@@}"),
    (rf"\$\{{\{{ *secrets\.{NAME} *\}}\}}|\$\{{{NAME.replace('<name>', '<other>')}\}}", "@@"),
    (rf"(?P<keep>^(?:export )?{NAME}=)(?:\"\"|(?i:your|change)[\w-]*)?$", r"\g<keep>@@"),
    (rf"""(?P<keep>\b{NAME}["']?(?:: | = )["'])(?:<[^>]*>|(?i:your|change)[\w -]*)(?=["'])""", r"\g<keep>@@"),
]  # fmt: skip
# A test of whether the secret is set is no place for its value.
CONDITION = re.compile(
    r"\b(?:if|elif|unless|assert\w*|expect|echo|delete)\b|[!=]=|&&|\[ -[nz]|is not|\\\$"
)
ROLES = {
    "tests": re.compile(r"(?i)(?<![a-z])(?:tests?|specs?|e2e)(?![a-z])"),
    "docs and examples": re.compile(r"(?i)\.mdx?$|(?<![a-z])(?:docs?|examples?|sample)(?![a-z])"),
}
ALPHANUMERIC = string.ascii_letters + string.digits
# All but the quotes and the backslash, which would need an escape.
SYMBOLS = "".join(sorted(set(string.punctuation) - set("\"'`\\")))


@dataclass
class Place:
    path: str
    lines: list[str]
    index: int
    rewritten: str
    is_password: bool


class Secrets:
    """Makes up secrets. Each is drawn from the seed."""

    def __init__(self, random: Random, words: list[str]) -> None:
        self.random, self.words = random, words

    def draw(self, alphabet: str, *lengths: int) -> str:
        return "".join(self.random.choices(alphabet, k=self.random.choice(lengths)))

    def phrase(self, separator: str, count: int) -> str:
        return separator.join(self.random.sample(self.words, count))

    def syllables(self) -> str:
        groups = [
            "".join(self.draw("aeiouy" if at % 3 == 1 else "bcdfghjkmnpqrstvwxz", 1) for at in range(6))
            for _ in range(3)
        ]  # fmt: skip
        groups[0], groups[1] = groups[0].title(), groups[1][:5] + self.draw(string.digits, 1)
        return "-".join(self.random.sample(groups, 3))

    def passwords(self) -> dict[str, Callable[[], str]]:
        draw, phrase, choice = self.draw, self.phrase, self.random.choice
        return {
            "password with any symbols": lambda: draw(ALPHANUMERIC + SYMBOLS, 16, 20, 24),
            "short generated password": lambda: draw(ALPHANUMERIC + "!@#$%^&*", 12, 14),
            "passphrase": lambda: phrase(choice("-._"), choice([4, 5, 6])),
            "passphrase with spaces": lambda: phrase(" ", choice([4, 5, 6])),
            "passphrase with a digit": lambda: phrase("-", 3).title() + draw(string.digits, 1),
            "syllables in groups": self.syllables,
            "letters in groups": lambda: " ".join(draw(string.ascii_lowercase, 4) for _ in range(4)),
            "Cyrillic password": lambda: draw("".join(map(chr, range(0x410, 0x450))) + string.digits, 16),
            "two words, a number and a symbol": lambda: (
                phrase(" ", 2).title().replace(" ", "") + draw(string.digits, 2, 4) + draw("!@#$%&*?", 1)
            ),
        }  # fmt: skip

    def keys(self) -> dict[str, Callable[[], str]]:
        draw, lower, hexadecimal = (
            self.draw,
            string.ascii_lowercase + string.digits,
            "0123456789abcdef",
        )
        return {
            "Django key": lambda: draw(lower + "!@#$%^&*(-_=+)", 50),
            "Laravel key": lambda: "base64:" + base64.b64encode(self.random.randbytes(32)).decode(),
            "URL-safe base64": lambda: draw(ALPHANUMERIC + "-_", 22, 43, 86),
            "id joined to a key": lambda: draw(hexadecimal, 8, 24) + draw(":.|", 1) + draw(ALPHANUMERIC, 16, 40),
            "prefix and key": lambda: f"{self.phrase('', 1)}_live_{draw(lower, 24, 32)}",
            "key in groups": lambda: "-".join(draw(lower.upper(), 5) for _ in range(5)),
            "hex": lambda: draw(hexadecimal, 16, 32, 64, 128),
        }  # fmt: skip


def places(repository: Path, random: Random) -> Iterator[Place]:
    command = ["git", "grep", "-IlzE", "PASS|SECRET|TOKEN|KEY"]
    listed = subprocess.run(command, cwd=repository, capture_output=True, text=True, check=False)
    for path in listed.stdout.split("\0")[:-1]:
        if re.search(r"(?i)changelog|vendor/|node_modules/", path):
            continue
        lines, found = (repository / path).read_text(errors="replace").split("\n"), []
        for index, line in enumerate(lines):
            if len(line) > 200 or not re.search("PASS|SECRET|TOKEN|KEY", line):
                continue
            matches = [(re.search(pattern, line), new) for pattern, new in REWRITES]
            usable = [(match, new) for match, new in matches if match]
            if usable and not CONDITION.search(line):
                match, new = random.choice(usable)
                rewritten = line[: match.start()] + match.expand(new) + line[match.end() :]
                is_password = "PASS" in match[0]
                found.append(Place(path, lines, index, rewritten, is_password))
        yield from random.sample(found, min(3, len(found)))


def paste(place: Place, secret: str) -> str:
    before, after = place.rewritten.split("@@", 1)
    is_quoted = before.count('"') % 2 or before.count("'") % 2
    if "://" in before and after.lstrip("}").startswith("@"):
        secret = quote(secret, safe="")
    elif before.endswith(":-"):
        secret = secret.replace("}", "")
    elif not is_quoted and re.search(r"[ ;&|<>(){}\[\]#]", secret):
        secret = f"'{secret}'"
    return before + secret + after


def plant(
    out: Path, repositories: list[Path], words: list[str]
) -> dict[tuple[str, int], list[str]]:
    """Writes a file for each paste, and returns the groups that each planted line counts in."""
    planted: dict[tuple[str, int], list[str]] = {}
    for repository in sorted(repositories):
        random = Random(repository.name)
        secrets, found = Secrets(random, words), list(places(repository, random))
        for place in random.sample(found, min(PLACES_A_REPOSITORY, len(found))):
            # Places for passwords are the fewer, and there are more kinds of password.
            for _ in range(4 if place.is_password else 1):
                kinds = secrets.passwords() if place.is_password else secrets.keys()
                kind, path = random.choice(list(kinds)), f"{len(planted)}/{place.path}"
                lines = place.lines.copy()
                lines[place.index] = paste(place, kinds[kind]())
                (out / path).parent.mkdir(parents=True)
                (out / path).write_text("\n".join(lines))
                role = next((name for name, it in ROLES.items() if it.search(place.path)), "source")
                planted[path, place.index + 1] = [kind, f"~ in {role}", "~~ all"]
    return planted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("semre", help="the binary's absolute path")
    parser.add_argument("repositories", type=Path, nargs="+", help="work trees")
    parser.add_argument(
        "--words", type=Path, required=True, help="words for passphrases, one a line"
    )
    parser.add_argument("--keep", type=Path, help="a new folder for the files")
    parser.add_argument("--misses", action="store_true", help="list the lines that stop nothing")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        out = args.keep or Path(folder)
        planted = plant(out, args.repositories, args.words.read_text().split())
        flags = ["--select", "credentials", "--min-level", "note", "--format", "json"]
        scan = subprocess.run(
            [args.semre, "scan", *flags], cwd=out, capture_output=True, check=False
        )
        findings = json.loads(scan.stdout)["findings"]
        seen = {(it["path"], it["line"]) for it in findings}
        stopping = {(it["path"], it["line"]) for it in findings if it["level"] != "note"}
        for path, line in planted.keys() - stopping if args.misses else ():
            text = (out / path).read_text().split("\n")[line - 1].strip()
            print("note" if (path, line) in seen else "nothing", path, text)
    print("| | pastes | stop the commit | are at least a note |\n|---|--:|--:|--:|")
    for group, total in sorted(Counter(it for groups in planted.values() for it in groups).items()):
        shares = [sum(group in planted.get(it, ()) for it in of) / total for of in (stopping, seen)]
        print(f"| {group.lstrip('~ ')} | {total} | {shares[0]:.3f} | {shares[1]:.3f} |")


if __name__ == "__main__":
    main()
