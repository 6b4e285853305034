"""Measures how time and memory grow with ten times the files, commits, line length, findings or moved files."""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

from timing import Command, peak_megabytes, seconds


def code(seed: int, lines: int) -> str:
    """Source in which some lines make the rules and the judge work, and none is a finding."""
    random = Random(seed)
    forms = [
        "total_{0} = count + {0}",
        "token = read_token({0})",
        'cache_key = "page-{0}"',
        "# step {0}",
    ]
    return "".join(
        random.choice(forms).format(random.randrange(10**6)) + "\n" for _ in range(lines)
    )


def files(folder: Path, size: int) -> list[str]:
    for number in range(1000 * size):
        (folder / str(number // 100)).mkdir(exist_ok=True)
        (folder / f"{number // 100}/{number}.py").write_text(code(number, 60))
    return []


def commits(folder: Path, size: int) -> list[str]:
    stream = []
    for number in range(2000 * size):
        text = code(number % 200, 100) + code(number, 3)
        stream.append(
            f"commit refs/heads/main\ncommitter A <a@example.com> {10**9 + number} +0000\ndata 0\n"
        )
        stream.append(f"M 644 inline src/{number % 200}.py\ndata {len(text)}\n{text}\n")
    subprocess.run(["git", "init", "--quiet", "--initial-branch=main"], cwd=folder, check=True)
    subprocess.run(
        ["git", "fast-import", "--quiet"], cwd=folder, input="".join(stream), text=True, check=True
    )
    subprocess.run(["git", "repack", "-adfq"], cwd=folder, check=True)
    return ["--history"]


def line_length(folder: Path, size: int) -> list[str]:
    (folder / "bundle.js").write_text(code(0, 50_000 * size).replace("\n", "; "))
    return []


def findings(folder: Path, size: int) -> list[str]:
    random = Random(0)
    lines = (f"PASSWORD=Qz7{random.randbytes(10).hex()}\n" for _ in range(5000 * size))
    (folder / "app.env").write_text("".join(lines))
    return []


def git(folder: Path, *args: str) -> None:
    identity = ["-c", "user.name=A", "-c", "user.email=a@example.com"]
    subprocess.run(["git", *identity, *args], cwd=folder, check=True, capture_output=True)


def stage_move(folder: Path, before: dict[str, str], after: dict[str, str]) -> list[str]:
    """Commits the files `before`, and stages the files `after` in their place."""
    git(folder, "init")
    for state in (before, after):
        git(folder, "rm", "-r", "--ignore-unmatch", ".")
        for path, text in state.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text)
        git(folder, "add", "-A")
        if state is before:
            git(folder, "commit", "-m", "Start")
    return ["--select", "paths", "--staged"]


def moved_pages_of_one_name(folder: Path, size: int) -> list[str]:
    def pages(top: str) -> dict[str, str]:
        return {
            f"{top}/p{n}/index.md": "# Page\n\n[Up](../../README.md)\n" for n in range(400 * size)
        }

    readme = {"README.md": "# Start\n"}
    return stage_move(folder, readme | pages("docs"), readme | pages("site/docs"))


def edited_files_of_a_renamed_package(folder: Path, size: int) -> list[str]:
    def modules(package: str) -> dict[str, str]:
        return {
            f"{package}/d{n // 100}/m{n}.py": f"import {package}.d0.m0\n" + code(n, 10)
            for n in range(2000 * size)
        }

    return stage_move(folder, modules("shop"), modules("store"))


def broken_anchors(folder: Path, size: int) -> list[str]:
    def page(word: str) -> dict[str, str]:
        return {"a.md": "".join(f"# {word} {n}\n\n[a](#step-{n})\n\n" for n in range(400 * size))}

    return stage_move(folder, page("Step"), page("Stage"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--semre", type=Path, required=True)
    semre = parser.parse_args().semre.resolve()
    print("| ten times the | time | memory |\n|---|---|---|")
    builders: list[Callable[[Path, int], list[str]]] = [
        files,
        commits,
        line_length,
        findings,
        moved_pages_of_one_name,
        edited_files_of_a_renamed_package,
        broken_anchors,
    ]
    for build in builders:
        measured = []
        for size in (1, 10):
            with tempfile.TemporaryDirectory() as scratch:
                flags = build(Path(scratch), size)
                family = [] if "--select" in flags else ["--select", "credentials"]
                command: Command = [semre, "scan", *family, "--format", "json", *flags]
                measured.append(
                    (
                        seconds(command, Path(scratch), budget=2),
                        peak_megabytes(command, Path(scratch)),
                    )
                )
        (time, memory), (time_10, memory_10) = measured
        name = build.__name__.replace("_", " ")
        print(
            f"| {name} | {time_10 / time:.1f}× ({time:.3f} to {time_10:.2f} s) | {memory:.0f} to {memory_10:.0f} MB |"
        )


if __name__ == "__main__":
    main()
