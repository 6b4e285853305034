"""Writes the words that the most repositories use, commonest first, for the test of randomness."""

from __future__ import annotations

import argparse
import re
from collections import Counter
from pathlib import Path

VOCABULARY = Path(__file__).resolve().parent.parent / "rules/credentials/data/vocabulary.txt"
SIZE = 3000
# A word of two to twelve letters, as it stands in prose, in snake_case or in camelCase.
WORD = re.compile(
    rb"(?<![A-Z0-9])[A-Z]{2,12}(?![A-Za-z0-9])|(?:[A-Z]|(?<![A-Za-z0-9]))[a-z]{2,12}(?![a-z0-9])"
)
# Longer lines are minified code or encoded data, in which any short word turns up by chance.
LONGEST_LINE = 200
BLOB = re.compile(rb"[A-Za-z0-9+/]{40}")


def words_of(repository: Path) -> set[bytes]:
    found: set[bytes] = set()
    for path in repository.rglob("*"):
        if ".git" in path.parts or not path.is_file() or path.stat().st_size > 100_000:
            continue
        text = path.read_bytes()
        if b"\0" not in text:
            lines = (line for line in text.splitlines() if len(line) <= LONGEST_LINE)
            found.update(WORD.findall(b"\n".join(line for line in lines if not BLOB.search(line))))
    return {word.lower() for word in found if len(word) <= 12}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repositories", type=Path, nargs="+", help="folders of source code")
    counts = Counter[bytes]()
    for repository in parser.parse_args().repositories:
        counts.update(words_of(repository))
    commonest = sorted(counts, key=lambda word: (-counts[word], word))[:SIZE]
    VOCABULARY.write_bytes(b"".join(word + b"\n" for word in commonest))


if __name__ == "__main__":
    main()
