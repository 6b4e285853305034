"""Times the query graph against the DP baseline on the paper's nine SemREs, with instant oracles.

Prints the tables of docs/paper.md, and fails if the algorithms disagree on a line.
"""

from __future__ import annotations

import math
import re
import sys
import tempfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, mean

from experiment import Run, arguments, grep, print_header, print_row, sample, semres
from matplotlib.figure import Figure

GRAPH = ["--algorithm=graph"]
DP = ["--algorithm=dp"]
# As in the paper, where the baseline is given every line.
UNFILTERED_DP = [*DP, "--no-line-filter"]
MATCHED_LINES = 300
# Input is repeated until a run takes this long, so that starting up is a small part of it.
LEAST_SECONDS = 0.2
# Past this size the file is read again, to spare writing gigabytes.
FILE_BYTES = 8 << 20
# The plot's points: lines of up to 200 characters, as in the paper, in bands of 40.
BANDS = [range(start + 1, start + 41) for start in range(0, 200, 40)]
BAND_LINES = range(10, 51)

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
class Measure:
    """One algorithm on some lines."""

    matched: list[int]
    questions: int
    # CPU time a line.
    microseconds: float


@dataclass
class Search:
    """One SemRE, with its oracle."""

    name: str
    command: list[str]
    folder: Path

    def run(self, flags: list[str], text: bytes, readings: int = 1) -> Run:
        run = grep([*self.command, *flags], text, self.folder, readings)
        if run.error:
            sys.exit(f"{self.name}: {run.error}")
        return run

    def measure(self, algorithm: list[str], lines: list[bytes]) -> Measure:
        text, repeats = b"".join(lines), 1
        first = self.run(["-n", "--stats", *algorithm], text)
        seconds = first.cpu_seconds
        while seconds < LEAST_SECONDS:
            repeats = int(1 + 1.3 * repeats * LEAST_SECONDS / max(seconds, 0.002))
            readings = 1 + repeats * len(text) // FILE_BYTES
            copies = math.ceil(repeats / readings)
            seconds = self.run(["-c", *algorithm], text * copies, readings).cpu_seconds
            repeats = copies * readings
        return Measure(first.matched, first.questions, 1e6 * seconds / (repeats * len(lines)))

    def compare(self, baselines: list[list[str]], lines: list[bytes]) -> list[Comparison]:
        if not lines:
            sys.exit(f"{self.name}: no line to time: use a larger corpus")
        graph = self.measure(GRAPH, lines)
        comparisons = [Comparison(graph, self.measure(dp, lines)) for dp in baselines]
        for comparison in comparisons:
            for index in set(graph.matched) ^ set(comparison.dp.matched):
                sys.exit(f"{self.name}: the algorithms disagree on {lines[index]!r}")
        return comparisons


@dataclass
class Comparison:
    """Both algorithms on the same lines."""

    graph: Measure
    dp: Measure

    @property
    def speed_up(self) -> float:
        return self.dp.microseconds / self.graph.microseconds

    def cells(self) -> list[str]:
        return [times(self.speed_up), f"{self.graph.questions:,}", f"{self.dp.questions:,}"]


def times(ratio: float) -> str:
    return f"{ratio:,.{int(ratio < 10)}f}×"


def oracle(name: str, lines: list[bytes], folder: Path) -> str:
    if name not in LISTS:
        return FOREIGN
    regex, one_in = LISTS[name]
    texts = {text for line in lines for text in re.findall(regex, line)}
    listed = sorted(text for text in texts if zlib.crc32(text) % one_in == 0)
    (folder / name).write_bytes(b"\n".join(listed))
    return f"list:{folder / name}"


def tabulate(experiments: list[tuple[Search, list[bytes]]], size: int) -> None:
    columns = ["speed-up", "questions", "baseline's"]
    print_header("SemRE", *columns, "matched: speed-up", *columns[1:])
    rows = []
    for search, lines in experiments:
        filtered, unfiltered = search.compare([DP, UNFILTERED_DP], sample(lines, size))
        matching = [lines[index] for index in search.run(["-n"], b"".join(lines)).matched]
        [matched] = search.compare([DP], sample(matching, MATCHED_LINES))
        print_row(search.name, *filtered.cells(), *matched.cells())
        rows.append((filtered, unfiltered, matched))

    print_header("geometric mean of the nine", "speed-up", "fewer questions")
    names = ["line filter on both sides", "line filter on ours alone", "matched lines"]
    for name, column in zip(names, zip(*rows), strict=True):
        speed_up = geometric_mean(each.speed_up for each in column)
        asked = [each for each in column if each.graph.questions]
        share = geometric_mean(each.graph.questions / each.dp.questions for each in asked)
        print_row(name, times(speed_up), f"{1 - share:.0%}")


def plot(experiments: list[tuple[Search, list[bytes]]], file: Path) -> None:
    figure = Figure(figsize=(9, 7), layout="constrained")
    grid = figure.subplots(3, 3, sharex=True, sharey=True, squeeze=False)
    for axes, (search, lines) in zip(grid.flat, experiments, strict=True):
        bands = [[line for line in lines if len(line) - 1 in band] for band in BANDS]
        bands = [sample(band, BAND_LINES[-1]) for band in bands if len(band) >= BAND_LINES[0]]
        lengths = [mean(map(len, band)) - 1 for band in bands]
        for label, algorithm in (("query graph", GRAPH), ("DP, no line filter", UNFILTERED_DP)):
            microseconds = [search.measure(algorithm, band).microseconds for band in bands]
            axes.plot(lengths, microseconds, marker=".", label=label)
        axes.set(title=search.name, yscale="log")
        axes.grid(alpha=0.3)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supxlabel("line length, characters")
    figure.supylabel("mean CPU time a line, µs")
    figure.savefig(file)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--lines", type=int, default=3_000, help="the size of each sample")
    parser.add_argument("--plot", type=Path, help="where to draw time against line length")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, experiments = Path(scratch), []
        for semre in semres(args):
            query = f"--query=q={oracle(semre.name, semre.lines, folder)}"
            command = [args.semre, "grep", query, semre.pattern]
            experiments.append((Search(semre.name, command, folder), semre.lines))
        tabulate(experiments, args.lines)
        if args.plot:
            plot(experiments, args.plot)


if __name__ == "__main__":
    main()
