#!/usr/bin/env python3
"""Measure `llm` queries with and without their examples, on model-labelled texts of real repositories.

The model's server must be running. A text counts as right if it gives a warning exactly when its
label is yes, so a note counts as a no.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import tomllib

ROOT = Path(__file__).resolve().parents[2]
LABELS = ROOT / "benches/model-labels-questions.tsv"
QUERY_FILES = [
    ROOT / "benches/models/questions.toml",
    ROOT / "rules/llm/password-in-prose.toml",
    *(ROOT / "examples/rules/llm").glob("*.toml"),
]


def text_of(row: dict[str, str], clones: Path) -> str:
    clone = clones / row["repository"].replace("/", "-")
    command = ["git", "-C", str(clone), "show", f"{row['commit']}:{row['path']}"]
    content = subprocess.run(command, capture_output=True, check=True).stdout
    line = content.decode(errors="replace").split("\n")[int(row["line"]) - 1]
    return line[int(row["column"]) - 1 : int(row["end_column"]) - 1]


def levels(args: argparse.Namespace, query: dict[str, Any], texts: list[str]) -> list[str]:
    """The level that each text gets from a rule that asks `query`, or "none"."""
    # A question about a sentence is asked at the word that the sentence is about.
    is_sentence = query.get("context") == "sentence"
    pattern = r"(?i)(?&<q>pass(?:word|phrase))" if is_sentence else r"\A(?&<q>.+)\z"
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in query.items())
    rule = f"id = 'bench/q'\nmessage = 'Yes'\npattern = '{pattern}'"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "semre.toml").write_text(f"[queries.q]\n{keys}\n[[rules]]\n{rule}\n")
        for index, text in enumerate(texts):
            Path(folder, f"{index}.txt").write_text(text)
        command = [str(args.semre.resolve()), "scan", "--llm", "--model", args.model]
        command += ["--select=bench", "--min-level=note", "--format=json"]
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False)
    if done.returncode > 1:
        sys.exit(f"the scan failed: {json.loads(done.stdout or '{}').get('gaps')}")
    found = {(it["path"], it["level"]) for it in json.loads(done.stdout)["findings"]}
    return [
        next((level for level in ("warning", "note") if (f"{index}.txt", level) in found), "none")
        for index in range(len(texts))
    ]


def summary(found: list[str], answers: list[bool]) -> str:
    pairs = list(zip(found, answers, strict=True))
    false_alarms = sum(level == "warning" and not answer for level, answer in pairs)
    misses = sum(level != "warning" and answer for level, answer in pairs)
    right = 1 - (false_alarms + misses) / len(pairs)
    return (
        f"{right:.0%} right of {len(pairs)}, {false_alarms} false alarms, "
        f"{misses} misses of {sum(answers)}, {found.count('note')} notes"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path, help="a folder with a clone for each OWNER-NAME")
    parser.add_argument("queries", nargs="*", help="only these queries")
    parser.add_argument("--semre", type=Path, required=True)
    parser.add_argument("--model", required=True)
    args = parser.parse_args()
    queries: dict[str, dict[str, Any]] = {}
    for file in QUERY_FILES:
        queries |= tomllib.loads(file.read_text())["queries"]
    with LABELS.open() as labels:
        rows = list(csv.DictReader(labels, delimiter="\t"))
    for has_examples in (True, False):
        for name in args.queries or dict.fromkeys(row["query"] for row in rows):
            own = [row for row in rows if row["query"] == name]
            query = queries[name] if has_examples else {**queries[name], "yes": [], "no": []}
            found = levels(args, query, [text_of(row, args.clones) for row in own])
            result = summary(found, [row["answer"] == "yes" for row in own])
            print(f"{name}, {'with' if has_examples else 'without'} examples: {result}", flush=True)


if __name__ == "__main__":
    main()
