"""Puts made-up values in the places where the corpus has values of its own.

The corpus has many places and few random keys, so a model could take a place's habit for a rule
and miss a real key there. A graft keeps the line, the line above and the path, and changes the value.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from pathlib import Path
from random import Random

import synthetic
from corpus import Candidate, Line, read

GRAFTS_A_REPOSITORY = 24
# Whatever its own value is, a place that ends like this would hold a credential if that were random.
ASSIGNMENT = re.compile(
    rb"""(?ix) (?: pass(?:word|wd|phrase) | secret | (?:\b|api|access|auth|private|secret)_?(?:key|token) )
    ["']? \ * (?: :?= | : | => ) \ * (?:[\w.]+\()? ["']? \Z"""
)


def hosts(files: Path, candidates: list[Candidate]) -> dict[str, list[tuple[str, bytes, bytes]]]:
    """For each repository, the paths and the text on each side of the values that may be replaced."""
    counts = Counter(candidate.line for candidate in candidates)
    found: dict[str, set[tuple[str, bytes, bytes]]] = defaultdict(set)
    for candidate in candidates:
        path, (start, end) = candidate.line[0], candidate.span
        text = read(files / path)
        before = b"\n".join(text[max(0, start - 300) : start].split(b"\n")[-2:])
        after = text[end : end + 150].split(b"\n")[0]
        is_host = candidate.on_true_line or ASSIGNMENT.search(before)
        if is_host and counts[candidate.line] == 1 and text.isascii():
            found[candidate.repository].add((path, before, after))
    return {repository: sorted(places) for repository, places in found.items()}


def write(folder: Path, files: Path, candidates: list[Candidate], seed: int) -> set[Line]:
    """Writes a file for each graft, and returns the lines that hold a made-up credential."""
    random, true = Random(seed), set()
    for repository, places in sorted(hosts(files, candidates).items()):
        for number in range(min(GRAFTS_A_REPOSITORY, 2 * len(places))):
            origin, before, after = random.choice(places)
            is_true = random.random() < 0.85
            is_password = b"pass" in before[-30:].lower() and random.random() < 0.8
            draw = synthetic.password if is_password else synthetic.key
            value = (draw if is_true else synthetic.pattern)(random)
            path = origin.replace(repository, f"{repository}/{number}", 1)
            (folder / path).parent.mkdir(parents=True)
            (folder / path).write_bytes(before + value.encode() + after + b"\n")
            if is_true:
                true.add((path, before.count(b"\n") + 1))
    return true
