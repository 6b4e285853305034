#!/usr/bin/env python3
"""Count the errors of a scan with and without `--llm`, on model-labelled findings of real repositories.

The model's server must be running. A config silences all other findings, so that they cost no question.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import Any

LABELS = Path(__file__).parents[1] / "model-labels-doubts.tsv"
Place = tuple[str, int, int, str]


def scan(semre: Path, clone: Path, *flags: str) -> dict[Place, Any]:
    command = [str(semre), "scan", "--min-level=note", "--format=json", *flags]
    done = subprocess.run(command, cwd=clone, capture_output=True, check=False)
    report = json.loads(done.stdout or "{}")
    if not report or any(gap["what"] == "the model" for gap in report.get("gaps", [])):
        sys.exit(f"{clone}: {done.stderr.decode()}{report.get('gaps', '')}")
    return {(it["path"], it["line"], it["column"], it["rule"]): it for it in report["findings"]}


def tally(semre: Path, clone: Path, model: str, labels: dict[Place, bool]) -> Counter[str]:
    config = clone / ".git/semre.toml"
    config.write_text("")
    flags = ["--config", str(config), "--show-secrets", *sorted({place[0] for place in labels})]
    found = scan(semre, clone, *flags)
    plain = {place: it for place, it in found.items() if place in labels}
    others = {it["text"] for it in found.values()} - {it["text"] for it in plain.values()}
    exact = ["^" + "".join(f"\\x{{{ord(c):x}}}" for c in text) + "$" for text in sorted(others)]
    config.write_text(f"[[allow]]\ntexts = {json.dumps(exact)}" if exact else "")
    reviewed = scan(semre, clone, *flags, "--llm", "--model", model)
    counts: Counter[str] = Counter()
    for place in plain.keys() & reviewed.keys():
        family = place[3].split("/")[0]
        counts[f"{family} cases"] += 1
        for name, findings in (("built-in", plain), ("llm", reviewed)):
            stops = findings[place]["level"] != "note"
            if stops != labels[place]:
                counts[f"{family} {name} {'false alarms' if stops else 'misses'}"] += 1
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path, help="a folder with a clone for each OWNER-NAME")
    parser.add_argument("--semre", type=Path, required=True)
    parser.add_argument("--model", required=True)
    args = parser.parse_args()
    with LABELS.open() as file:
        rows = sorted(csv.DictReader(file, delimiter="\t"), key=lambda row: row["repository"])
    counts: Counter[str] = Counter()
    for (repository, commit), own in groupby(rows, lambda row: (row["repository"], row["commit"])):
        labels = {
            (row["path"], int(row["line"]), int(row["column"]), row["rule"]): row["should_stop"]
            == "yes"
            for row in own
        }
        with tempfile.TemporaryDirectory() as clone:
            source = args.clones / repository.replace("/", "-")
            subprocess.run(["git", "clone", "-q", "--shared", "-n", source, clone], check=True)
            subprocess.run(["git", "checkout", "-q", commit], cwd=clone, check=True)
            counts += tally(args.semre.resolve(), Path(clone), args.model, labels)
    for name, count in sorted(counts.items()):
        print(f"{name}: {count}")


if __name__ == "__main__":
    main()
