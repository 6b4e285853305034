"""Fits the judge's model, and writes it as `src/oracle/secret/model.rs` reads it."""

from __future__ import annotations

import zlib
from collections import Counter
from dataclasses import dataclass
from typing import Any

import lightgbm
import numpy as np
from corpus import Candidate, Line
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from sklearn.linear_model import LogisticRegression

BUCKETS = 1 << 13
WEIGHT_UNIT = 0.01
# The least probability of a note, near which F1 peaks, and that of a warning.
DOUBTFUL, LIKELY = 0.45, 0.75
MADE_UP_WEIGHT = 0.3
TREES = 260
BOOSTING = {
    "objective": "binary",
    "learning_rate": 0.06,
    "num_leaves": 20,
    "min_data_in_leaf": 15,
    "feature_fraction": 0.35,
    "lambda_l2": 5.0,
    "max_bin": 63,
    "use_missing": False,
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "verbose": -1,
}

Array = NDArray[Any]


def fold_of(repository: str, folds: int, salt: str) -> int:
    return zlib.crc32((salt + repository).encode()) % folds


def bags(candidates: list[Candidate]) -> csr_matrix:
    rows = [row for row, candidate in enumerate(candidates) for _ in candidate.buckets]
    columns = [bucket for candidate in candidates for bucket in candidate.buckets]
    return csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(len(candidates), BUCKETS))


def inputs(scores: Array, candidates: list[Candidate]) -> Array:
    return np.column_stack([scores, np.array([candidate.measures for candidate in candidates])])


@dataclass
class Model:
    word_weights: Array
    trees: lightgbm.Booster

    def predict(self, candidates: list[Candidate]) -> Array:
        scores = bags(candidates) @ self.word_weights * WEIGHT_UNIT
        return np.asarray(self.trees.predict(inputs(scores, candidates)))

    def render(self) -> str:
        lines = [
            "# Written by training/train.py, from labels that Samsung's reviewers made for CredData.",
            f"{DOUBTFUL} {LIKELY}",
            " ".join(str(weight) for weight in self.word_weights),
            *(
                " ".join(nodes(tree["tree_structure"]))
                for tree in self.trees.dump_model()["tree_info"]
            ),
        ]
        return "\n".join(lines) + "\n"


def nodes(tree: dict[str, Any]) -> list[str]:
    if "leaf_value" in tree:
        return [f"{tree['leaf_value']:.4f}"]
    left, right = nodes(tree["left_child"]), nodes(tree["right_child"])
    threshold = round(tree["threshold"], 4)
    return [f"{tree['split_feature']}:{len(left) + 1}:{threshold:g}", *left, *right]


def fit_words(bag: csr_matrix, labels: Array, weights: Array, seed: int) -> Array:
    regression = LogisticRegression(C=0.4, solver="liblinear", random_state=seed)
    coefficients = regression.fit(bag, labels, sample_weight=weights).coef_[0]
    return np.asarray(np.round(coefficients / WEIGHT_UNIT), dtype=int)


def fit_once(candidates: list[Candidate], seed: int, trees: int) -> Model:
    labels, bag = np.array([candidate.on_true_line for candidate in candidates]), bags(candidates)
    # A line that one repository repeats is worth less than as many different ones.
    identities = [(candidate.repository, tuple(candidate.buckets)) for candidate in candidates]
    copies = Counter(identities)
    weights = np.array([copies[identity] ** -0.6 for identity in identities])
    weights[[candidate.repository.startswith("made-up-") for candidate in candidates]] *= (
        MADE_UP_WEIGHT
    )
    # The trees must learn how far to trust the word score on repositories that it has not seen.
    folds = np.array([fold_of(candidate.repository, 5, "words") for candidate in candidates])
    scores = np.zeros(len(candidates))
    for fold in range(5):
        seen = folds != fold
        scores[~seen] = (
            bag[~seen] @ fit_words(bag[seen], labels[seen], weights[seen], seed) * WEIGHT_UNIT
        )
    data = lightgbm.Dataset(inputs(scores, candidates), labels, weight=weights)
    booster = lightgbm.train({**BOOSTING, "seed": seed}, data, num_boost_round=trees)
    return Model(fit_words(bag, labels, weights, seed), booster)


def fit(candidates: list[Candidate], seed: int) -> Model:
    """Labels are for lines, so a first model picks out which values on a true line are meant."""
    counts = Counter(candidate.line for candidate in candidates)
    is_clear = [
        not candidate.on_true_line or counts[candidate.line] == 1 for candidate in candidates
    ]
    clear = [candidate for candidate, keep in zip(candidates, is_clear, strict=True) if keep]
    unclear = [candidate for candidate, keep in zip(candidates, is_clear, strict=True) if not keep]
    scored = list(zip(unclear, fit_once(clear, seed, TREES // 4).predict(unclear), strict=True))
    best: dict[Line, float] = {}
    for candidate, score in scored:
        best[candidate.line] = max(score, best.get(candidate.line, 0.0))
    meant = [candidate for candidate, score in scored if score >= min(0.5, best[candidate.line])]
    return fit_once(clear + meant, seed, TREES)
