#!/usr/bin/env python3
"""Count the commits in each repository's whole history that semre and gitleaks would have stopped.

Both look for credentials alone, at their defaults. A commit counts once, however much it adds. The
last row counts at most ten commits of each repository, so that no single one decides it.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path


def by_semre(semre: str, repository: Path) -> set[str]:
    command = [semre, "scan", "--history", "--select", "credentials", "--format", "json"]
    scan = subprocess.run(command, cwd=repository, capture_output=True, text=True, check=False)
    if not scan.stdout:
        sys.exit(f"{repository}: cannot scan: {scan.stderr.strip()}")
    report = json.loads(scan.stdout)
    for gap in report["gaps"]:
        print(f"{repository.name} incomplete {gap['what']!r}: {gap['why']}", file=sys.stderr)
    return {finding["history"]["introduced"]["id"] for finding in report["findings"]}


def by_gitleaks(gitleaks: str, repository: Path) -> set[str]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        flags = ["--log-opts=--all", "--exit-code=0", f"--report-path={report}"]
        subprocess.run([gitleaks, "git", *flags], cwd=repository, capture_output=True, check=True)
        return {finding["Commit"] for finding in json.loads(report.read_bytes())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("semre", help="the binary's absolute path")
    parser.add_argument("repositories", type=Path, nargs="+")
    parser.add_argument("--gitleaks", default="gitleaks")
    args = parser.parse_args()
    print("| repository | semre | gitleaks |\n|---|--:|--:|")
    rows = []
    for repository in args.repositories:
        counts = len(by_semre(args.semre, repository)), len(by_gitleaks(args.gitleaks, repository))
        print(f"| {repository.name} | {counts[0]} | {counts[1]} |")
        rows.append(counts)
    for title, most in [("all", sys.maxsize), ("at most ten each", 10)]:
        ours, theirs = (sum(min(count, most) for count in tool) for tool in zip(*rows, strict=True))
        print(f"| {title} | {ours} | {theirs} |")


if __name__ == "__main__":
    main()
