#!/usr/bin/env python3
"""Plant bad names in real repositories, one at a time, and count those that semre warns of.

Each name is appended to a source file of the repository's main language, picked at random from
those outside tests, examples and vendored code. The work is done in a temporary clone. The table
goes to standard output as Markdown, and each miss to standard error.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ASIDE = re.compile(
    r"test(s|ing|data|utils?)?(\b|_)|spec\b|example|sample|demo|bench|fixture|mock|vendor|third"
    r"|docs?/|generated|migrat|\.d\.ts|designer|\.pb\.|\.min\.",
    re.IGNORECASE,
)
KINDS = ("class", "function", "parameter", "variable", "constant", "meaningless", "misspelt")
# Faults that are not of letter case. These are planted as a variable's name.
BAD_WORDS = {
    "meaningless": ("tmp2", "foo", "data1", "doStuff", "asdf"),
    "misspelt": ("recieved", "lenght", "reponse", "treshold", "adress"),
}

# By extension: a snippet with a place for each kind, a good name for each, and a wrongly cased one.
# A constant is a module's variable in Python, JavaScript and TypeScript.
SCRIPT = (
    "const {4} = 3;\nclass {0} {{}}\nfunction {1}({2}) {{\n  let {3} = 1;\n}}\n",
    "OrderLine loadItems itemCount rowTotal MAX_ROWS",
    "order_line load_items item_count row_total max_rows",
)
LANGUAGES = {
    ".py": (
        "{4} = 3\nclass {0}:\n    pass\ndef {1}({2}):\n    {3} = 1\n",
        "OrderLine load_items item_count row_total MAX_ROWS",
        "order_line loadItems itemCount rowTotal maxRows",
    ),
    ".java": (
        "class {0} {{\n  static final int {4} = 3;\n  void {1}(int {2}) {{ int {3} = 1; }}\n}}\n",
        "OrderLine loadItems itemCount rowTotal MAX_ROWS",
        "order_line Load_Items item_count RowTotal maxRows",
    ),
    ".js": SCRIPT,
    ".ts": SCRIPT,
    ".go": (
        "const {4} = 3\ntype {0} int\nfunc {1}({2} int) {{\n\t{3} := 1\n}}\n",
        "orderLine loadItems itemCount rowTotal maxRows",
        "order_line load_items item_count row_total MAX_ROWS",
    ),
    ".rs": (
        "const {4}: u8 = 3;\nstruct {0};\nfn {1}({2}: u8) {{\n    let {3} = 1;\n}}\n",
        "OrderLine load_items item_count row_total MAX_ROWS",
        "order_line loadItems itemCount rowTotal maxRows",
    ),
    ".rb": (
        "{4} = 3\nclass {0}\n  def {1}({2})\n    {3} = 1\n  end\nend\n",
        "OrderLine load_items item_count row_total MAX_ROWS",
        "Order_Line loadItems itemCount rowTotal MaxRows",
    ),
    ".kt": (
        "const val {4} = 3\nclass {0}\nfun {1}({2}: Int) {{\n    val {3} = 1\n}}\n",
        "OrderLine loadItems itemCount rowTotal MAX_ROWS",
        "order_line load_items item_count row_total maxRows",
    ),
    ".cs": (
        "class {0} {{\n  const int {4} = 3;\n  void {1}(int {2}) {{ var {3} = 1; }}\n}}\n",
        "OrderLine LoadItems itemCount rowTotal MaxRows",
        "order_line loadItems ItemCount row_total max_rows",
    ),
}


def ordinary_files(clone: Path) -> list[Path]:
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=clone, text=True).split("\0")
    files = [clone / name for name in listed if not ASIDE.search(name)]
    files = [file for file in files if file.suffix in LANGUAGES and file.is_file()]
    main, _ = Counter(file.suffix for file in files).most_common(1)[0]
    return [file for file in files if file.suffix == main]


def snippet(extension: str, kind: str, dice: random.Random) -> tuple[str, str]:
    """A bad name of this kind, and code in which it is the only one."""
    template, good, bad = LANGUAGES[extension]
    names, place = good.split(), KINDS.index("variable" if kind in BAD_WORDS else kind)
    names[place] = dice.choice(BAD_WORDS[kind]) if kind in BAD_WORDS else bad.split()[place]
    return names[place], template.format(*names)


def miss(semre: str, file: Path, name: str, code: str) -> str | None:
    """Why the name is no warning once it is planted, if it is none."""
    original = file.read_bytes()
    file.write_bytes(original + b"\n" + code.encode())
    command = [semre, "scan", str(file), "--select=naming", "--min-level=note", "--format=json"]
    scan = subprocess.run(command, capture_output=True, text=True, check=False)
    file.write_bytes(original)
    findings = json.loads(scan.stdout)["findings"]
    found = [f for f in findings if f["text"] == name and f["line"] > original.count(b"\n")]
    if any(finding["level"] != "note" for finding in found):
        return None
    return str(found[0]["reason"]) if found else "not reported"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repositories", nargs="+", type=Path, metavar="REPOSITORY")
    parser.add_argument("--semre", default="semre", help="the binary to run")
    parser.add_argument("--each", type=int, default=5, help="how many of each kind to plant")
    args = parser.parse_args()

    def row(name: str, warned: Counter[str], each: int) -> None:
        share = warned.total() / (each * len(KINDS))
        cells = (name, *(f"{warned[kind]}/{each}" for kind in KINDS), f"{share:.1%}")
        print("|", " | ".join(cells), "|", flush=True)

    print("| repository |", " | ".join(KINDS), "| warned of |")
    print("|---" + "|--:" * (len(KINDS) + 1) + "|")
    total: Counter[str] = Counter()
    for repository in args.repositories:
        warned: Counter[str] = Counter()
        with tempfile.TemporaryDirectory() as clone:
            subprocess.run(["git", "clone", "--quiet", "--shared", repository, clone], check=True)
            files, dice = ordinary_files(Path(clone)), random.Random(0)
            for kind in KINDS * args.each:
                file = dice.choice(files)
                name, code = snippet(file.suffix, kind, dice)
                if why := miss(args.semre, file, name, code):
                    print(repository.name, file.relative_to(clone), name, why, file=sys.stderr)
                else:
                    warned[kind] += 1
        row(repository.name, warned, args.each)
        total += warned
    row("all", total, args.each * len(args.repositories))


if __name__ == "__main__":
    main()
