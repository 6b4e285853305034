"""Reads a labelled corpus, as semre's rules and features see it."""

from __future__ import annotations

import csv
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

# CredData's scoring counts these neither for nor against a scanner.
NEUTRAL = frozenset({"UUID", "Nonce", "Salt"})

Line = tuple[str, int]


@dataclass
class Candidate:
    """A value that a rule puts to the judge, and that no veto refuses."""

    line: Line
    span: tuple[int, int]
    measures: list[float]
    buckets: list[int]
    on_true_line: bool

    @property
    def repository(self) -> str:
        return self.line[0].split("/")[0]


def read_labels(corpus: Path) -> tuple[set[Line], set[Line]]:
    """The lines that hold a credential, and those that are not scored."""
    true: set[Line] = set()
    neutral: set[Line] = set()
    with (corpus / "labels.tsv").open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            first, last = int(row["first_line"]), int(row["last_line"])
            is_neutral = set(row["category"].split(":")) <= NEUTRAL
            if is_neutral or row["label"] == "true":
                neutral |= {(row["path"], line) for line in range(first, last + 1)}
            if not is_neutral and row["label"] == "true":
                true.add((row["path"], first))
    return true, neutral - true


def read_candidates(
    semre: Path, files: Path, true: set[Line], neutral: set[Line]
) -> list[Candidate]:
    """Runs `semre features`, so that training and scanning share one implementation."""
    output = subprocess.run([semre, "features", files], check=True, capture_output=True).stdout
    candidates = []
    for row in output.splitlines():
        path, size, number, start, end, measures, buckets = json.loads(row)
        line = (path, number)
        # Text that was decoded out of a file is much shorter than it, and has no line in it.
        is_own_text = (files / path).is_file() and size > 0.9 * (files / path).stat().st_size
        if is_own_text and line not in neutral:
            candidates.append(Candidate(line, (start, end), measures, buckets, line in true))
    return candidates
