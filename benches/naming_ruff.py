"""Compare semre's letter-case findings on Python, at all levels, with ruff's N rules.

Usage: python3 benches/naming_ruff.py [--semre PROGRAM] [--ruff PROGRAM] [--list] REPOSITORY...

Recall is the share of ruff's N801 to N803 that semre reports. Agreement is the share of semre's
findings that any N rule reports. Findings are equal when their file, line and column are.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

Place = tuple[Path, int, int]

RECALLED = {"N801", "N802", "N803"}
TARGET = 0.95


def report(command: list[str], folder: Path) -> Any:
    """Run a checker, which exits 1 on findings, and read its JSON."""
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"{command[0]} failed in {folder}: {done.stderr.decode()}")
    return json.loads(done.stdout)


def ruff_findings(ruff: str, folder: Path) -> dict[Place, str]:
    """Give the code at each place that ruff reports, whatever the repository's settings."""
    options = "check --isolated --no-cache --select N --output-format json ."
    return {
        (Path(f["filename"]), f["location"]["row"], f["location"]["column"]): f["code"]
        for f in report([ruff, *options.split()], folder)
    }


def semre_findings(semre: str, folder: Path) -> set[Place]:
    """Give the places of semre's letter-case findings in Python files."""
    options = "scan --select naming --min-level note --format json"
    return {
        (folder / f["path"], f["line"], f["column"])
        for f in report([semre, *options.split()], folder)["findings"]
        if "case" in f["rule"] and f["path"].endswith(".py")
    }


def main() -> int:
    """Print a row for each repository, and fail if either total is under the target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--semre", default="semre")
    parser.add_argument("--ruff", default="ruff")
    parser.add_argument("--list", action="store_true", help="print each difference")
    parser.add_argument("repositories", nargs="+", type=Path)
    arguments = parser.parse_args()

    rows: list[tuple[int, int, int, int]] = []
    print("| repository | ruff's N801 to N803 | found | semre's | among ruff's |")
    print("|---|--:|--:|--:|--:|")
    for folder in map(Path.resolve, arguments.repositories):
        theirs = ruff_findings(arguments.ruff, folder)
        ours = semre_findings(arguments.semre, folder)
        wanted = {place for place, code in theirs.items() if code in RECALLED}
        rows.append((len(wanted), len(wanted & ours), len(ours), len(ours & theirs.keys())))
        print("|", " | ".join(map(str, (folder.name, *rows[-1]))), "|")
        if arguments.list:
            for label, places in (
                ("missed", wanted - ours),
                ("extra", ours - theirs.keys()),
            ):
                for path, line, column in sorted(places):
                    print(f"{label} {path}:{line}:{column}", file=sys.stderr)

    expected, found, reported, agreed = map(sum, zip(*rows, strict=True))
    recall = found / expected if expected else 1.0
    agreement = agreed / reported if reported else 1.0
    print(
        f"| all | {expected} | {found} ({recall:.3f}) | {reported} | {agreed} ({agreement:.3f}) |"
    )
    return int(min(recall, agreement) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
