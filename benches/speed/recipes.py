"""Measures what the recipes of examples/rules add to the hook, in a made-up repository of 5,000 files."""

from __future__ import annotations

import argparse
import json
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from timing import seconds

RECIPES = sorted((Path(__file__).resolve().parents[2] / "examples/rules").glob("*.toml"))
MODULES, PAGES, NAMES = 4500, 494, 200


def module(number: int) -> str:
    """About 4 KB of JavaScript that uses a variable, a flag and a translation."""
    name = number % NAMES
    uses = f"process.env.SETTING_{name}, client.getBooleanValue('flag-{name}'), t('page.key{name}')"
    helpers = "".join(
        f"function step{number}Part{part}(rows) {{\n  // Adds up one page of rows.\n"
        f"  return rows.map((row) => row.total * {part}).filter(Boolean);\n}}\n"
        for part in range(30)
    )
    return f"export function loadPage{number}() {{\n  return show({uses});\n}}\n{helpers}"


def page(number: int) -> str:
    name = number % NAMES
    prose = "The page is drawn from its rows, and kept until they change.\n" * 40
    return f"Call `loadPage{number}()`, after `make task{name}` and `npm run task{name}`.\n{prose}"


def git(folder: Path, *words: str) -> None:
    author = ["-c", "user.name=A", "-c", "user.email=a@example.com", "-c", "gc.auto=0"]
    subprocess.run(["git", *author, *words], cwd=folder, check=True, capture_output=True)


def build(folder: Path) -> None:
    names = range(NAMES)
    files = {f"src/{n // 100}/page{n}.js": module(n) for n in range(MODULES)}
    files |= {f"docs/page{n}.md": page(n) for n in range(PAGES)}
    files |= {
        ".env.example": "".join(f"SETTING_{n}=\n" for n in names),
        "Makefile": "".join(f"task{n}:\n\ttrue\n" for n in names),
        "package.json": json.dumps({"scripts": {f"task{n}": "true" for n in names}}),
        "flags.json": json.dumps({"flags": {f"flag-{n}": {} for n in names}}),
        "en.json": json.dumps({"page": {f"key{n}": "Text" for n in names}}),
        "closed-tickets.txt": "".join(f"{n}\n" for n in names),
    }
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    git(folder, "init")
    git(folder, "add", "-A")
    git(folder, "commit", "-m", "Start")
    git(folder, "gc")


def edit(path: str, old: str, new: str) -> Callable[[Path], None]:
    def apply(folder: Path) -> None:
        text = (folder / path).read_text()
        assert old in text
        (folder / path).write_text(text.replace(old, new, 1))

    return apply


def rename(folder: Path) -> None:
    git(folder, "mv", "src/0/page7.js", "src/0/start.js")


# Each change, and the change that it is compared with when the recipes are off.
CODE = edit("src/0/page7.js", "  return", "  log(process.env.SETTING_1, t('page.key1'));\n  return")
DOCS = edit("docs/page7.md", "The page", "Run `make task1`.\nThe page")
DOCS_FUNCTION = edit("docs/page7.md", "The page", "See `loadPage2250()`.\nThe page")
CHANGES = {
    "a line of code": (CODE, CODE),
    "a line of docs": (DOCS, DOCS),
    "a line of docs that names a function": (DOCS_FUNCTION, DOCS_FUNCTION),
    "a variable is removed, against a rename": (edit(".env.example", "SETTING_7=\n", ""), rename),
    "a function is removed, against a rename": (edit("src/0/page7.js", "loadPage7", ""), rename),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--semre", type=Path, required=True)
    semre = parser.parse_args().semre.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "project"
        build(folder)
        for recipe in RECIPES:
            shutil.copy(recipe, scratch)
        configs = [Path(scratch) / "on.toml", Path(scratch) / "off.toml"]
        configs[0].write_text(f"extends = {[recipe.name for recipe in RECIPES]}")
        configs[1].write_text("")
        print("| staged change | with the recipes | without | ratio |\n|---|--:|--:|--:|")
        for name, changes in CHANGES.items():
            times = []
            for change, config in zip(changes, configs, strict=True):
                change(folder)
                git(folder, "add", "-A")
                times.append(seconds([semre, "scan", "--staged", "--config", config], folder))
                git(folder, "reset", "--hard")
            on, off = times
            print(f"| {name} | {on * 1000:.0f} ms | {off * 1000:.0f} ms | {on / off:.1f} |")


if __name__ == "__main__":
    main()
