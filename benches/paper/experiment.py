"""Times the query graph against the DP baseline on the paper's nine SemREs.

Prints the tables of docs/paper.md, and fails if the two disagree on a line.
"""

from __future__ import annotations

import argparse
import csv
import random
import re
import resource
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, mean

from matplotlib.figure import Figure

SEMRES = Path(__file__).parents[2] / "examples/paper/semres.tsv"
ALGORITHMS = {"graph": "query graph", "dp": "DP baseline"}
LONGEST_LINE = 1000
MATCHED_LINES = 300
# Input is repeated until a run takes this long, so that starting up is a small part of it.
LEAST_SECONDS = 0.25
# The plot's points: lines of up to 200 characters, as in the paper, in bands of 20.
BANDS = [range(start + 1, start + 21) for start in range(0, 200, 20)]
BAND_LINES = range(10, 101)

# The instant oracles. A list holds one in N of the texts that a regex finds in the corpus.
DOMAIN = rb"([a-zA-Z0-9.-]+\.[a-zA-Z]{1,3})"
MEDICINES = rb"(?i)\b(viagra|cialis|phentermine|xenical|propecia|valium|hgh)\b"
LISTS = {
    "pass": (rb'"([^"\\]+)"', 50),
    "file": (rb"([\w.-]+(?:/[\w.-]+)+)", 4),
    "id": (rb"([a-zA-Z$_][\w$]*)", 20),
    "edom": (rb"@" + DOMAIN, 10),
    "spam1": (MEDICINES, 1),
    "spam2": (MEDICINES, 1),
    "wdom1": (rb"(?://|www\.)" + DOMAIN, 50),
    "wdom2": (rb"(?://|www\.)" + DOMAIN, 10),
}
FOREIGN = "cidr:200.0.0.0/5,208.0.0.0/4"


@dataclass
class Outcome:
    matched: list[int]
    questions: int
    characters: int


@dataclass
class Search:
    """One SemRE, with its oracle."""

    name: str
    command: list[str]
    scratch: Path

    def run(
        self, flags: list[str], text: bytes
    ) -> tuple[subprocess.CompletedProcess[bytes], float]:
        self.scratch.write_bytes(text)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [*self.command, *flags, str(self.scratch)]
        done = subprocess.run(command, capture_output=True, check=False)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if done.returncode not in (0, 1):
            sys.exit(f"{self.name}: {done.stderr.decode()}")
        return done, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def outcome(self, algorithm: str, lines: list[bytes]) -> Outcome:
        done, _ = self.run(["-n", "--stats", "--algorithm", algorithm], b"".join(lines))
        stats = dict(line.split(": ") for line in done.stderr.decode().splitlines())
        matched = [int(line.partition(b":")[0]) - 1 for line in done.stdout.splitlines()]
        return Outcome(matched, int(stats["questions"]), int(stats["characters asked"]))

    def agreed(self, lines: list[bytes]) -> tuple[Outcome, Outcome]:
        graph, dp = (self.outcome(algorithm, lines) for algorithm in ALGORITHMS)
        for index in set(graph.matched) ^ set(dp.matched):
            sys.exit(f"{self.name}: the algorithms disagree on {lines[index]!r}")
        return graph, dp

    def microseconds(self, algorithm: str, lines: list[bytes]) -> float:
        """CPU time a line."""
        text, repeats = b"".join(lines), 1
        while True:
            _, seconds = self.run(["-c", "--algorithm", algorithm], text * repeats)
            if seconds >= LEAST_SECONDS:
                return 1e6 * seconds / (repeats * len(lines))
            repeats = int(1 + 1.3 * repeats * LEAST_SECONDS / max(seconds, 0.002))


def corpus(files: Iterable[Path]) -> list[bytes]:
    """The lines that the paper would keep."""
    lines = (line for file in sorted(files) for line in file.read_bytes().splitlines())
    kept = (line for line in lines if line.isascii() and b"\0" not in line)
    return [line + b"\n" for line in kept if len(line) <= LONGEST_LINE]


def sample(lines: list[bytes], size: int) -> list[bytes]:
    return random.Random(1).sample(lines, min(size, len(lines)))


def oracle(name: str, lines: list[bytes], folder: Path) -> str:
    if name not in LISTS:
        return FOREIGN
    regex, one_in = LISTS[name]
    texts = {text for line in lines for text in re.findall(regex, line)}
    listed = sorted(text for text in texts if zlib.crc32(text) % one_in == 0)
    (folder / name).write_bytes(b"\n".join(listed))
    return f"list:{folder / name}"


def compare(experiments: list[tuple[Search, list[bytes]]]) -> None:
    """Prints a table: both algorithms on the same lines."""
    print("| SemRE | lines | matched | graph, µs a line | DP, µs a line | speed-up ", end="")
    print("| graph's questions | DP's questions | graph's characters | DP's characters |")
    print("|---" + "|--:" * 9 + "|")
    ratios, outcomes = [], []
    for search, lines in experiments:
        if not lines:
            sys.exit(f"{search.name}: no line to time: use a larger corpus")
        graph, dp = search.agreed(lines)
        fast, slow = (search.microseconds(algorithm, lines) for algorithm in ALGORITHMS)
        ratios.append(slow / fast)
        outcomes.append((graph, dp))
        counts = [graph.questions, dp.questions, graph.characters, dp.characters]
        cells = [search.name, f"{len(lines):,}", f"{len(graph.matched):,}", f"{fast:.3f}"]
        cells += [f"{slow:,.1f}", f"{slow / fast:,.0f}×", *(f"{count:,}" for count in counts)]
        print("|", " | ".join(cells), "|", flush=True)
    shares = [graph.questions / dp.questions for graph, dp in outcomes if graph.questions]
    print(f"\nGeometric means: {geometric_mean(ratios):,.0f}× the throughput, ", end="")
    print(f"{1 - geometric_mean(shares):.0%} fewer questions.\n")


def plot(experiments: list[tuple[Search, list[bytes]]], file: Path) -> None:
    figure = Figure(figsize=(9, 7), layout="constrained")
    grid = figure.subplots(3, 3, sharex=True, sharey=True, squeeze=False)
    for axes, (search, lines) in zip(grid.flat, experiments, strict=True):
        bands = [[line for line in lines if len(line) - 1 in band] for band in BANDS]
        bands = [sample(band, BAND_LINES[-1]) for band in bands if len(band) >= BAND_LINES[0]]
        lengths = [mean(map(len, band)) - 1 for band in bands]
        for algorithm, label in ALGORITHMS.items():
            times = [search.microseconds(algorithm, band) for band in bands]
            axes.plot(lengths, times, marker=".", label=label)
        axes.set(title=search.name, yscale="log")
        axes.grid(alpha=0.3)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supxlabel("line length, characters")
    figure.supylabel("mean CPU time a line, µs")
    figure.savefig(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--semre", required=True, help="a release build")
    parser.add_argument("--java", required=True, type=Path, help="a checkout of junit4")
    parser.add_argument("--mail", required=True, type=Path, help="the SpamAssassin corpus")
    parser.add_argument("--lines", type=int, default=3_000, help="the size of each sample")
    parser.add_argument("--plot", type=Path, help="where to draw time against line length")
    args = parser.parse_args()
    corpora = {
        "code": corpus(args.java.rglob("*.java")),
        "mail": corpus(args.mail.glob("spam-*/*.txt")),
    }
    for name, lines in corpora.items():
        print(f"{name}: {len(lines):,} lines, {sum(map(len, lines)):,} bytes")
    with tempfile.TemporaryDirectory() as scratch, SEMRES.open() as table:
        folder, whole = Path(scratch), []
        for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            name, lines = row["name"], corpora[row["input"]]
            query = f"--query=q={oracle(name, lines, folder)}"
            command = [args.semre, "grep", query, row["pattern"]]
            whole.append((Search(name, command, folder / "input"), lines))

        print("\nAll lines\n")
        compare([(search, sample(lines, args.lines)) for search, lines in whole])
        print("Matched lines\n")
        matched = [(s, [lines[i] for i in s.outcome("graph", lines).matched]) for s, lines in whole]
        compare([(search, sample(lines, MATCHED_LINES)) for search, lines in matched])
        print("The query graph on each whole corpus, µs a line\n")
        print(", ".join(f"{s.name} {s.microseconds('graph', lines):.3f}" for s, lines in whole))
        if args.plot:
            plot(whole, args.plot)


if __name__ == "__main__":
    main()
