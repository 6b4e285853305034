"""Trains the `secret` judge on a corpus assembled from CredData, or validates the training.

With --validate, each fifth of the repositories is scanned by the real binary, with a model that
never saw them. The joined SARIF reports are what CredData's labels are then scored against.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
import zlib
from pathlib import Path
from typing import Any

import grafts
import synthetic
from corpus import Candidate, read_candidates, read_labels, read_made_up
from model import fit, render

MODEL = Path(__file__).resolve().parent.parent / "rules/credentials/secret-model.txt"
SEED = 1
FOLDS = 5
MADE_UP_FILES = 4000
# The built-in queries that ask the model, each with its evidence.
QUERIES = {
    "secret": "line",
    "structured-secret": "structure",
    "unnamed-secret": "usage",
    "file-secret": "file",
    "login-cookie": "cookie",
}
# What a made-up credential counts for, against a labelled one.
FORM_WEIGHT, GRAFT_WEIGHT = 0.25, 0.05


def load(semre: Path, corpus: Path) -> tuple[list[Candidate], list[Candidate]]:
    """The corpus's candidates, and the made-up ones."""
    real = read_candidates(semre, corpus / "files", *read_labels(corpus))
    with tempfile.TemporaryDirectory() as folder:
        forms, grafted = Path(folder, "forms"), Path(folder, "grafted")
        true = synthetic.write(forms, MADE_UP_FILES, SEED)
        true |= grafts.write(grafted, corpus / "files", real, SEED)
        made_up = read_made_up(semre, forms, true, FORM_WEIGHT)
        return real, made_up + read_made_up(semre, grafted, true, GRAFT_WEIGHT)


def fold_of(repository: str) -> int:
    return zlib.crc32(repository.encode()) % FOLDS


def with_weights(query: tuple[str, str]) -> str:
    name, evidence = query
    return f'[queries.{name}]\nkind = "secret"\nevidence = "{evidence}"\nweights = "model.txt"\n'


def validate(
    semre: Path, files: Path, real: list[Candidate], made_up: list[Candidate], out: Path
) -> None:
    out.mkdir(parents=True, exist_ok=True)
    results: list[dict[str, Any]] = []
    for fold in range(FOLDS):
        held_out = [path.name for path in files.iterdir() if fold_of(path.name) == fold]
        seen = [each for each in real + made_up if each.repository not in held_out]
        (out / "model.txt").write_text(render(fit(seen, SEED)))
        (out / "semre.toml").write_text("".join(map(with_weights, QUERIES.items())))
        flags = ["--select", "credentials", "--min-level", "note", "--format", "sarif"]
        command = [str(semre), "scan", *flags, "--config", str(out / "semre.toml"), *held_out]
        scan = subprocess.run(command, cwd=files, check=False, stdout=subprocess.PIPE)
        if scan.returncode not in (0, 1):
            raise SystemExit(f"the scan of fold {fold} was incomplete")
        results += json.loads(scan.stdout)["runs"][0]["results"]
    default = [result for result in results if result.get("level") != "note"]
    for name, chosen in [("all-levels", results), ("default-level", default)]:
        (out / f"{name}.sarif").write_text(json.dumps({"runs": [{"results": chosen}]}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds files/ and labels.tsv")
    parser.add_argument("--semre", type=Path, default=Path("target/release/semre"))
    parser.add_argument(
        "--validate", type=Path, metavar="FOLDER", help="where to write the reports"
    )
    args = parser.parse_args()
    semre, corpus = args.semre.resolve(), args.corpus.resolve()
    real, made_up = load(semre, corpus)
    if args.validate:
        validate(semre, corpus / "files", real, made_up, args.validate.resolve())
    else:
        MODEL.write_text(render(fit(real + made_up, SEED)))


if __name__ == "__main__":
    main()
