"""Fits the judge's model, and writes it as `src/judges/credentials/secret/model.rs` reads it."""

from __future__ import annotations

from collections import Counter
from typing import Any

import lightgbm
import numpy as np
from corpus import Candidate, Line

VERSION = 3
# The least probability of a note, near which F1 peaks, and that of a warning.
DOUBTFUL, LIKELY = 0.4, 0.8
TREES = 300
BOOSTING = {
    "objective": "binary",
    "learning_rate": 0.07,
    "num_leaves": 30,
    "min_data_in_leaf": 8,
    "min_sum_hessian_in_leaf": 0.1,
    "feature_fraction": 0.4,
    "lambda_l2": 1.5,
    "max_bin": 63,
    "use_missing": False,
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "verbose": -1,
}


def predict(model: lightgbm.Booster, candidates: list[Candidate]) -> list[float]:
    measures = np.array([candidate.measures for candidate in candidates])
    return list(np.asarray(model.predict(measures)))


def render(model: lightgbm.Booster) -> str:
    lines = [
        "# Written by training/train.py, from labels that Samsung's reviewers made for CredData.",
        f"{VERSION} {DOUBTFUL} {LIKELY}",
        *(" ".join(nodes(tree["tree_structure"])) for tree in model.dump_model()["tree_info"]),
    ]
    return "\n".join(lines) + "\n"


def nodes(tree: dict[str, Any]) -> list[str]:
    if "leaf_value" in tree:
        return [f"{tree['leaf_value']:.4f}"]
    left, right = nodes(tree["left_child"]), nodes(tree["right_child"])
    threshold = round(tree["threshold"], 4)
    return [f"{tree['split_feature']}:{len(left) + 1}:{threshold:g}", *left, *right]


def fit_once(candidates: list[Candidate], seed: int, trees: int) -> lightgbm.Booster:
    # A value that one repository repeats is worth less than as many different ones.
    copies = Counter((candidate.repository, candidate.value) for candidate in candidates)
    weights = [each.weight * copies[each.repository, each.value] ** -0.5 for each in candidates]
    measures = np.array([candidate.measures for candidate in candidates])
    labels = np.array([candidate.on_true_line for candidate in candidates])
    data = lightgbm.Dataset(measures, labels, weight=weights)
    return lightgbm.train({**BOOSTING, "seed": seed}, data, num_boost_round=trees)


def fit(candidates: list[Candidate], seed: int) -> lightgbm.Booster:
    """Labels are for lines, so a first model picks out which values on a true line are meant."""
    counts = Counter(candidate.line for candidate in candidates)
    is_clear = [
        not candidate.on_true_line or counts[candidate.line] == 1 for candidate in candidates
    ]
    clear = [candidate for candidate, keep in zip(candidates, is_clear, strict=True) if keep]
    unclear = [candidate for candidate, keep in zip(candidates, is_clear, strict=True) if not keep]
    scored = list(zip(unclear, predict(fit_once(clear, seed, TREES // 4), unclear), strict=True))
    best: dict[Line, float] = {}
    for candidate, score in scored:
        best[candidate.line] = max(score, best.get(candidate.line, 0.0))
    meant = [candidate for candidate, score in scored if score >= min(0.5, best[candidate.line])]
    return fit_once(clear + meant, seed, TREES)
