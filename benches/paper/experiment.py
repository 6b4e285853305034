"""What both experiments share: the paper's nine SemREs, their corpora, and a run of `semre grep`."""

from __future__ import annotations

import argparse
import csv
import random
import resource
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

SEMRES = Path(__file__).parents[2] / "examples/paper/semres.tsv"
LONGEST_LINE = 1000


@dataclass
class Semre:
    name: str
    pattern: str
    lines: list[bytes]


@dataclass
class Run:
    """One run of `semre grep`. `error` is empty unless it failed."""

    output: bytes
    stats: dict[str, str]
    error: str
    cpu_seconds: float

    @property
    def matched(self) -> list[int]:
        """Under `-n`, the indices of the lines that matched."""
        return [int(line.partition(b":")[0]) - 1 for line in self.output.splitlines()]

    @property
    def questions(self) -> int:
        return int(self.stats.get("questions", 0))


def grep(command: list[str], text: bytes, folder: Path, readings: int = 1) -> Run:
    file = folder / "input"
    file.write_bytes(text)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command + [str(file)] * readings, capture_output=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    said = done.stderr.decode().splitlines()
    stats = {name: value for name, _, value in (line.partition(": ") for line in said)}
    error = "" if done.returncode in (0, 1) else stats.get("error", f"exit {done.returncode}")
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Run(done.stdout, stats, error, seconds)


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--semre", required=True, help="a release build")
    parser.add_argument("--java", required=True, type=Path, help="a checkout of junit4")
    parser.add_argument("--mail", required=True, type=Path, help="the SpamAssassin corpus")
    return parser


def semres(args: argparse.Namespace) -> list[Semre]:
    corpora = {
        "code": corpus(args.java.rglob("*.java")),
        "mail": corpus(args.mail.glob("spam-*/*.txt")),
    }
    for name, lines in corpora.items():
        if not lines:
            raise SystemExit(f"there is no {name} to search: check --java and --mail")
        print(f"{name}: {len(lines):,} lines, {sum(map(len, lines)):,} bytes")
    with SEMRES.open() as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [Semre(row["name"], row["pattern"], corpora[row["input"]]) for row in rows]


def corpus(files: Iterable[Path]) -> list[bytes]:
    """The lines that the paper would keep."""
    lines = (line for file in sorted(files) for line in file.read_bytes().splitlines())
    kept = (line for line in lines if line.isascii() and b"\0" not in line)
    return [line + b"\n" for line in kept if len(line) <= LONGEST_LINE]


def sample(lines: list[bytes], size: int) -> list[bytes]:
    return random.Random(1).sample(lines, min(size, len(lines)))


def print_header(*columns: str) -> None:
    """Starts a Markdown table of a name and figures."""
    print()
    print_row(*columns)
    print("|---" + "|--:" * (len(columns) - 1) + "|")


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)
