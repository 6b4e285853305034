"""Runs `semre oracle check`, `semre grep` and `semre scan --llm` against real models."""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

from servers import flan_as_ollama, smollm_on_llama_cpp

SERVERS = {"flan": flan_as_ollama, "llama.cpp": smollm_on_llama_cpp}
MEDICINE = "Is this the name of a medicine?"
WORDS = "aspirin\nbicycle\nibuprofen\nmountain\n"
CONFIG = f"""
[queries.medicine]
kind = "llm"
question = "{MEDICINE}"

[[rules]]
id = "custom/medicine"
message = "A medicine"
files = ["words.txt"]
pattern = '\\b(?&<medicine>[a-z]+)\\b'
"""
GREP = ["grep", "-x", f"--query=q=llm:{MEDICINE}", "(?&<q>.+)", "words.txt"]
SCAN = ["scan", "--llm", "--stats"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--semre", required=True, type=Path)
    parser.add_argument("--limit", help="questions of each family; all by default")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--only", choices=SERVERS)
    args = parser.parse_args()
    check = ["oracle", "check", *(["--limit", args.limit] if args.limit else [])]
    for name in [args.only] if args.only else SERVERS:
        with SERVERS[name](args.threads) as (url, *flags), tempfile.TemporaryDirectory() as scratch:
            project = Path(scratch, "project")
            project.mkdir()
            (project / "words.txt").write_text(WORDS)
            (project / "semre.toml").write_text(CONFIG)
            folders = {"XDG_CACHE_HOME": scratch, "XDG_CONFIG_HOME": scratch}
            env = {**os.environ, **folders, "OLLAMA_HOST": url}
            # The scan asks what grep asked, so its answers should all come from the cache.
            for command in (check, GREP, SCAN):
                print(f"\n== {name}: semre {command[0]}", flush=True)
                line = [args.semre.resolve(), *command, *flags]
                done = subprocess.run(line, cwd=project, env=env, check=False)
                print(f"exit {done.returncode}", flush=True)


if __name__ == "__main__":
    main()
