"""Checks that `semre scan --fix` breaks nothing: moves folders at random, fixes, and asks each language's own tool.

Two things must hold after each move. Every file that was rewritten still parses. And if semre then says
"clean", a project that built before still builds. Without a REPOSITORY it makes up a project in each language.
Real ones are cloned, and only the first property is checked, since their dependencies are not installed.
"""

from __future__ import annotations

import argparse
import json
import posixpath
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

FOLDERS = ["app/core", "app/core/db", "app/web", "lib/text", "lib/net"]
# Some of these cannot stand where the old name did.
NEW_NAMES = [
    "moved",
    "pkg/{name}",
    "app/inner/{name}",
    "lib/deep/er",
    "2024",
    "class",
    "@acme",
    "a-b",
]
PARSERS = {
    ".py": [sys.executable, "-m", "py_compile"],
    ".go": ["gofmt", "-e"],
    ".php": ["php", "-l"],
    ".json": [sys.executable, "-m", "json.tool"],
    ".sh": ["bash", "-n"],
}
Files = dict[str, str]


def run(folder: Path, *command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def git(folder: Path, *args: str) -> str:
    return run(folder, "git", "-c", "user.name=A", "-c", "user.email=a@example.com", *args).stdout


def imports(random: Random) -> list[tuple[int, str, list[int]]]:
    """For each folder, its number and the numbers of the earlier ones that it imports."""
    return [(n, folder, random.sample(range(n), min(n, 2))) for n, folder in enumerate(FOLDERS)]


def python(random: Random) -> Files:
    files = {f"{folder}/__init__.py": "" for folder in [*FOLDERS, "app", "lib"]}
    for n, folder, used in imports(random):
        lines = []
        for other in used:
            module = FOLDERS[other].replace("/", ".")
            if FOLDERS[other][:3] == folder[:3]:
                module = "." * (folder.count("/") + 1) + module[4:]
            lines.append(f"from {module}.m{other} import v{other}\n")
        files[f"{folder}/m{n}.py"] = "".join(lines) + f"v{n} = {n}\n"
    every = (
        f"from {folder.replace('/', '.')}.m{n} import v{n}\n" for n, folder in enumerate(FOLDERS)
    )
    return files | {"main.py": "".join(every)}


def typescript(random: Random) -> Files:
    options = {
        "noEmit": True,
        "baseUrl": ".",
        "paths": {"@/*": ["./*"]},
        "lib": ["es5"],
        "types": [],
    }
    files = {"tsconfig.json": json.dumps({"compilerOptions": options})}
    for n, folder, used in imports(random):
        lines = []
        for other in used:
            relative = "./" + posixpath.relpath(FOLDERS[other], folder)
            lines.append(
                f"import {{ v{other} }} from '{random.choice([relative, '@/' + FOLDERS[other]])}/m{other}';\n"
            )
        files[f"{folder}/m{n}.ts"] = "".join(lines) + f"export const v{n} = {n};\n"
    return files


def go(random: Random) -> Files:
    files = {"go.mod": "module example.com/shop\n\ngo 1.18\n"}
    for n, folder, used in imports(random):
        lines = "".join(f'import _ "example.com/shop/{FOLDERS[other]}"\n' for other in used)
        files[f"{folder}/m{n}.go"] = (
            f"package {posixpath.basename(folder)}\n\n{lines}\nconst V{n} = {n}\n"
        )
    return files


def php(random: Random) -> Files:
    files = {}
    for n, folder, used in imports(random):
        paths = (f"{posixpath.relpath(FOLDERS[other], folder)}/m{other}.php" for other in used)
        lines = "".join(f"require_once __DIR__ . '/{path}';\n" for path in paths)
        files[f"{folder}/m{n}.php"] = f"<?php\n{lines}const V{n} = {n};\n"
    every = "".join(
        f"require_once __DIR__ . '/{folder}/m{n}.php';\n" for n, folder in enumerate(FOLDERS)
    )
    return files | {"main.php": f"<?php\n{every}"}


LANGUAGES: list[tuple[Callable[[Random], Files], list[str]]] = [
    (python, [sys.executable, "-B", "main.py"]),
    (typescript, ["tsc"]),
    (go, ["go", "build", "-buildvcs=false", "./..."]),
    (php, ["php", "main.php"]),
]


def move_and_fix(semre: Path, project: Path, old: str, new: str) -> tuple[int, bool]:
    """Returns how many files were rewritten, and whether semre then finds nothing."""
    git(project, "reset", "--hard")
    git(project, "clean", "-fdx")
    new = new.format(name=posixpath.basename(old))
    (project / new).parent.mkdir(parents=True, exist_ok=True)
    git(project, "mv", old, new)
    scan = [str(semre), "scan", "--staged", "--select", "paths"]
    run(project, *scan, "--fix")
    rewritten = git(project, "diff", "--name-only", "-z").split("\0")[:-1]
    for path in rewritten:
        parser = PARSERS.get(Path(path).suffix)
        if parser and run(project, *parser, f"./{path}").returncode:
            git(project, "checkout", "--", path)
            if not run(project, *parser, f"./{path}").returncode:
                sys.exit(f"FAILED: after {old} -> {new}, {path} no longer parses")
    git(project, "add", "-u")
    return len(rewritten), run(project, *scan).returncode == 0


def check_made_up(semre: Path, scratch: Path, moves: int) -> None:
    for make, build in LANGUAGES:
        random, project = Random(0), scratch / make.__name__
        for path, text in make(random).items():
            (project / path).parent.mkdir(parents=True, exist_ok=True)
            (project / path).write_text(text)
        for args in (["init"], ["add", "-A"], ["commit", "-m", "Start"]):
            git(project, *args)
        if (built := run(project, *build)).returncode:
            sys.exit(
                f"FAILED: the {make.__name__} project does not build\n{built.stdout}{built.stderr}"
            )
        mended = 0
        for nth in range(moves):
            old, new = random.choice(FOLDERS), NEW_NAMES[nth % len(NEW_NAMES)]
            rewritten, is_clean = move_and_fix(semre, project, old, new)
            if is_clean and (built := run(project, *build)).returncode:
                sys.exit(
                    f"FAILED: after {old} -> {new} semre says clean, but\n{built.stdout}{built.stderr}"
                )
            mended += is_clean and rewritten > 0
        print(f"{make.__name__}: {mended} of {moves} moves were mended in full, and build")


def check_real(semre: Path, scratch: Path, repository: Path, moves: int) -> None:
    random, project = Random(0), scratch / repository.name
    git(scratch, "clone", "--shared", str(repository), str(project))
    code = git(project, "ls-files", "-z", *(f"*/*{ending}" for ending in PARSERS)).split("\0")[:-1]
    olds = [posixpath.dirname(random.choice(code)) for _ in range(moves)]
    news = [posixpath.join(posixpath.dirname(old), random.choice(NEW_NAMES)) for old in olds]
    rewritten = sum(
        move_and_fix(semre, project, old, new)[0] for old, new in zip(olds, news, strict=True)
    )
    print(f"{repository.name}: {moves} moves rewrote {rewritten} files, which all parse")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("semre", type=Path)
    parser.add_argument("repositories", type=Path, nargs="*", metavar="REPOSITORY")
    parser.add_argument("--moves", type=int, default=len(NEW_NAMES))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if not args.repositories:
            check_made_up(args.semre.resolve(), Path(scratch), args.moves)
        for repository in args.repositories:
            check_real(args.semre.resolve(), Path(scratch), repository.resolve(), args.moves)


if __name__ == "__main__":
    main()
