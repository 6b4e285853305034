#!/usr/bin/env python3
"""Replay each repository's last commits through `semre scan --diff`, and count those it stops.

Each commit is compared with its first parent, under all default rules. The table goes to standard
output as Markdown, and what stopped each commit to standard error.
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

FAMILIES = ("credentials", "paths", "naming")


def last_commits(repository: Path, count: int) -> list[str]:
    command = ["git", "rev-list", f"--max-count={count}", "--min-parents=1", "HEAD"]
    return subprocess.check_output(command, cwd=repository, text=True).split()


def stops(semre: str, repository: Path, commit: str) -> set[str]:
    """The families whose findings stop the commit, and "incomplete" if the scan could not look."""
    command = [semre, "scan", "--diff", f"{commit}^..{commit}", "--format", "json"]
    scan = subprocess.run(command, cwd=repository, capture_output=True, text=True, check=False)
    if not scan.stdout:
        sys.exit(f"{repository}: cannot scan {commit}: {scan.stderr.strip()}")
    report = json.loads(scan.stdout)
    label = f"{repository.name} {commit[:12]}"
    for gap in report["gaps"]:
        print(f"{label} incomplete {gap['what']!r}: {gap['why']}", file=sys.stderr)
    for finding in report["findings"]:
        place = f"{finding['path']}:{finding['line']}"
        print(f"{label} {finding['rule']} {place!r} {finding['text']!r}", file=sys.stderr)
    families = {finding["rule"].split("/")[0] for finding in report["findings"]}
    return families if report["complete"] else families | {"incomplete"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repositories", nargs="+", type=Path, metavar="REPOSITORY")
    parser.add_argument("--semre", default="semre", help="the binary to run")
    parser.add_argument("--commits", type=int, default=150, help="how many of each to replay")
    args = parser.parse_args()
    semre = str(Path(args.semre).resolve()) if "/" in args.semre else args.semre

    columns = ("commits", "stopped", *FAMILIES, "incomplete")

    def row(name: str, counts: Counter[str]) -> None:
        share = counts["stopped"] / max(counts["commits"], 1)
        cells = (name, *(str(counts[column]) for column in columns), f"{share:.1%}")
        print("|", " | ".join(cells), "|", flush=True)

    print("| repository |", " | ".join(columns), "| share stopped |")
    print("|---" + "|--:" * (len(columns) + 1) + "|")
    total: Counter[str] = Counter()
    for repository in (path.resolve() for path in args.repositories):
        counts: Counter[str] = Counter()
        for commit in last_commits(repository, args.commits):
            causes = stops(semre, repository, commit)
            counts.update(causes, commits=1, stopped=int(bool(causes)))
        row(repository.name, counts)
        total += counts
    row("all", total)


if __name__ == "__main__":
    main()
