"""Builds a repository for the checks, with a history of made-up tokens from a fixed seed."""

from __future__ import annotations

import argparse
import base64
import random
import string
import subprocess
import zlib
from collections.abc import Iterator
from pathlib import Path

BASE62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
MARKUP = "</script><img src=x onerror=alert(1)>"
HOSTILE_NAMES = [
    MARKUP.replace("/", ""),
    "[a](b) {0} 100%#?.txt",
    "a\n::error::b",
    "\x1b[31m\u202e.txt",
]
START, DAY = 1_560_000_000, 86_400
chance = random.Random(1)


def letters(length: int, alphabet: str = BASE62) -> str:
    return "".join(chance.choices(alphabet, k=length))


def github_token() -> str:
    body = letters(30)
    checksum = zlib.crc32(body.encode())
    return "ghp_" + body + "".join(BASE62[checksum // 62**place % 62] for place in range(5, -1, -1))


def private_key() -> str:
    label = "RSA PRIVATE KEY"
    body = base64.encodebytes(bytes.fromhex("308204a30201000282010100") + chance.randbytes(1179))
    return f"-----BEGIN {label}-----\n{body.decode()}-----END {label}-----\n"


def story() -> Iterator[dict[str, str | None]]:
    """Each commit's changes; None deletes a file."""
    aws = "AKIA" + letters(16, string.ascii_uppercase + "234567")
    slack = "-".join(["xoxb", letters(12, string.digits), letters(13, string.digits), letters(24)])
    yield {"docs/setup.md": "# Setup\n", "scripts/bootstrap.sh": "cat docs/setup.md\n"}
    yield {"deploy/id_rsa": private_key()}
    yield {"scripts/release.sh": f"#!/bin/sh\nexport GH_TOKEN={github_token()}\n"}
    yield {"infra/backup.tf": f'provider "aws" {{\n  access_key = "{aws}"\n}}\n'}
    yield {
        "deploy/id_rsa": None,
        "config/production.yml": f"db:\n  password: {letters(18)}\n",
    }
    yield {"tools/mirror.py": f'TOKEN = "{github_token()}"\n'}
    yield {
        "docs/setup.md": None,
        "docs/install.md": "# Setup\n",
        "infra/backup.tf": None,
    }
    yield {
        "alerts/notify.js": f'const client = connect("{slack}");\n',
        "tools/mirror.py": None,
    }
    yield {
        "src/Cart.java": "class Cart {\n  void Load_Items() {}\n}\n",
        ".env": f"GH={github_token()}\n",
    }
    yield {".env": None}


def data(text: str) -> bytes:
    return b"data %d\n%s\n" % (len(text.encode()), text.encode())


def commit(number: int, changes: dict[str, str | None]) -> bytes:
    """One commit, as `git fast-import` reads it."""
    moment = START + number * 210 * DAY
    stream = f"commit refs/heads/main\ncommitter Test Author <author@example.com> {moment} +0000\n".encode()
    stream += data(f"Change {number}")
    for path, text in changes.items():
        quoted = b'"%s"' % b"".join(b"\\%03o" % byte for byte in path.encode())
        stream += (
            b"D %s\n" % quoted if text is None else b"M 644 inline %s\n%s" % (quoted, data(text))
        )
    return stream


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tokens", type=int, default=0, help="add this many more, 20 to a file")
    parser.add_argument(
        "--hostile",
        action="store_true",
        help="add names and text that try to be markup",
    )
    options = parser.parse_args()

    commits = list(story())
    for file in range(options.tokens // 20):
        lines = "".join(f"key{line} = {github_token()}\n" for line in range(20))
        commits[file % len(commits)][f"services/{file}/keys.ini"] = lines
    if options.hostile:
        commits.append({name: f"{MARKUP} {github_token()} <!--\n" for name in HOSTILE_NAMES})
    stream = b"".join(commit(number, changes) for number, changes in enumerate(commits))

    subprocess.run(["git", "init", "-q", "-b", "main", options.folder], check=True)
    subprocess.run(["git", "fast-import", "--quiet"], input=stream, cwd=options.folder, check=True)
    subprocess.run(["git", "reset", "-q", "--hard"], cwd=options.folder, check=True)


if __name__ == "__main__":
    main()
