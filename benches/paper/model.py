"""Runs the paper's four SemREs that need a model with a real one, for as long as is allowed.

Prints a table of docs/paper.md. The model is that of the Ollama at OLLAMA_HOST.
"""

from __future__ import annotations

import json
import os
import shlex
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from experiment import Run, Semre, arguments, grep, print_header, print_row, sample, semres

MEDICINE = "Is this the name of a medicine?"
# Time that one leaves goes to the later ones, so the dearest is last.
QUESTIONS = {
    "pass": "Is this a password or an SSH key?",
    "id": "Is this a bad name for a Java identifier?",
    "spam2": MEDICINE,
    "spam1": MEDICINE,
}
# The part of a SemRE's time that the query graph gets. The rest is for the baseline's questions.
GRAPH_SHARE = 0.8
RECORDER = Path(__file__).with_name("recorder.py")
WHOLE_LINE = "^(?&<q>.*)$"


@dataclass
class Stretch:
    """Lines, of which only the last matches the skeleton, and the query graph's run on them."""

    text: bytes
    run: Run


@dataclass
class Search:
    semre: Semre
    binary: str
    model: str
    folder: Path

    def ask(self, pattern: str, text: bytes, deadline: float) -> Run | None:
        """Runs with the model. Past the deadline, there is no run."""
        seconds = int(deadline - time.monotonic())
        if seconds < 1:
            return None
        query = f"--query=q=llm:{QUESTIONS[self.semre.name]}"
        return self.run([query, f"--model={self.model}", f"--llm-budget={seconds}s"], pattern, text)

    def run(self, flags: list[str], pattern: str, text: bytes) -> Run:
        return grep([self.binary, "grep", "-n", "--stats", *flags, pattern], text, self.folder)

    def record(self, algorithm: str, text: bytes, accepted: list[str]) -> list[str]:
        """What an algorithm asks of an oracle that accepts only the given texts."""
        log = self.folder / "questions"
        oracle = shlex.join([sys.executable, str(RECORDER), str(log), *accepted])
        flags = [f"--algorithm={algorithm}", f"--query=q=command:{oracle}"]
        log.write_text("")
        run = self.run(flags, self.semre.pattern, text)
        if run.error:
            sys.exit(f"{self.semre.name}: {run.error}")
        return [json.loads(line)["text"] for line in log.read_text().splitlines()]

    def graph(self, deadline: float) -> tuple[list[Stretch], int]:
        """The stretches that were finished, in a random order of lines, and the questions besides.

        Each has its own process, so that a line that is cut short counts in no figure.
        """
        lines = sample(self.semre.lines, len(self.semre.lines))
        skeleton = self.semre.pattern.replace("(?&<q>", "(?:")
        ends = [index + 1 for index in self.run([], skeleton, b"".join(lines)).matched]
        finished, wasted = [], 0
        for start, end in zip([0, *ends], ends, strict=False):
            text = b"".join(lines[start:end])
            run = self.ask(self.semre.pattern, text, deadline)
            if run is None:
                break
            if run.error:
                wasted += run.questions
                print(f"{self.semre.name}: a line is left out: {run.error}", file=sys.stderr)
            else:
                finished.append(Stretch(text, run))
        return finished, wasted

    def baseline(self, stretch: Stretch, deadline: float) -> int | None:
        """How many questions the baseline would put to the model, if there is time to learn that.

        With one refinement, only a yes to a span on a skeleton match can change what is asked. So
        the model hears only of those spans, of which the cache knows most.
        """
        if time.monotonic() > deadline:
            return None
        accepted: list[str] = []
        asked = self.record("dp", stretch.text, accepted)
        if not stretch.run.matched:
            return len(asked)
        on_skeleton = set(self.record("graph", stretch.text, accepted))
        for index, text in enumerate(list(asked)):
            if index >= len(asked):
                break
            if text in on_skeleton:
                run = self.ask(WHOLE_LINE, f"{text}\n".encode(), deadline)
                if run is None or run.error:
                    return None
                if run.matched:
                    accepted.append(text)
                    asked = self.record("dp", stretch.text, accepted)
        if not accepted:
            sys.exit(f"{self.semre.name}: the algorithms disagree on {stretch.text!r}")
        return len(asked)


def total(stretches: list[Stretch], name: str) -> float:
    return sum(float(stretch.run.stats[name]) for stretch in stretches)


def cells(stretches: list[Stretch], baseline: list[int]) -> list[str]:
    if not stretches:
        return ["0", *"–" * 5]
    lines, seconds = total(stretches, "lines"), total(stretches, "seconds")
    theirs = "–"
    if both := stretches[: len(baseline)]:
        shared = total(both, "lines")
        theirs = f"{sum(baseline) / shared:.3f}"
        if len(both) < len(stretches):
            theirs += f" (ours {total(both, 'questions') / shared:.3f}, on {shared:,.0f} lines)"
    return [
        f"{lines:,.0f}",
        f"{total(stretches, 'selected lines'):,.0f}",
        f"{1000 * seconds / lines:,.1f}",
        f"{total(stretches, 'seconds in the oracle') / seconds:.4f}",
        f"{total(stretches, 'questions') / lines:.3f}",
        theirs,
    ]


def load(binary: str, model: str, folder: Path) -> None:
    """Makes the server load the model, so that no line pays for that."""
    command = [binary, "grep", f"--model={model}", f"--query=q=llm:{MEDICINE}", WHOLE_LINE]
    if error := grep(command, b"aspirin\n", folder).error:
        sys.exit(error)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--model", required=True, help="its name in Ollama")
    parser.add_argument("--seconds", type=int, default=3600, help="for all four together")
    args = parser.parse_args()
    by_name = {semre.name: semre for semre in semres(args)}
    with tempfile.TemporaryDirectory() as scratch:
        folder, notes = Path(scratch), []
        os.environ.update(XDG_CONFIG_HOME=scratch, XDG_CACHE_HOME=scratch)
        load(args.semre, args.model, folder)
        end = time.monotonic() + args.seconds
        columns = ["ms a line", "oracle's share", "questions a line", "baseline's"]
        print_header("SemRE", "lines", "matched", *columns)
        for index, name in enumerate(QUESTIONS):
            os.environ["XDG_CACHE_HOME"] = str(folder / name)
            search, start = Search(by_name[name], args.semre, args.model, folder), time.monotonic()
            seconds = (end - start) / (len(QUESTIONS) - index)
            stretches, wasted = search.graph(start + GRAPH_SHARE * seconds)
            baseline = []
            for stretch in stretches:
                if (questions := search.baseline(stretch, start + seconds)) is None:
                    break
                baseline.append(questions)
            print_row(name, *cells(stretches, baseline))
            notes.append(
                f"{name}: {len(stretches):,} of the lines needed the model, with "
                f"{total(stretches, 'questions'):,.0f} questions of "
                f"{total(stretches, 'characters asked'):,.0f} characters; "
                f"{wasted:,} more went to lines that were not finished"
            )
        print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
