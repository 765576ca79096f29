"""A maximum entropy Markov model: a label for each position, from its features and the two labels before it."""

from __future__ import annotations

import io
import json
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fst.errors import require
from fst.jit import Floats, offsets

Features = Sequence[str]
"""The names of the features that hold at one position."""

_START = ""


def _history(before_last: str, last: str) -> tuple[str, str]:
    # A tab sets these apart from the caller's features.
    return f"\t{last}", f"\t{before_last}\t{last}"


@dataclass(frozen=True, eq=False)
class SequenceModel:
    labels: list[str]
    features: list[str]
    weights: Floats
    """A row for each feature and a last row of biases; a column for each label."""

    @classmethod
    def fit(
        cls, sequences: Iterable[tuple[Sequence[Features], Sequence[str]]], variance: float, iterations: int
    ) -> SequenceModel:
        """Maximise the likelihood under a Gaussian prior. Features that occur only once are dropped."""
        sparse, linear = require("scipy.sparse", "models"), require("sklearn.linear_model", "models")
        examples, targets = list[list[str]](), list[str]()
        for positions, labels in sequences:
            past = [_START, _START, *labels]
            examples += [[*features, *_history(*past[i : i + 2])] for i, features in enumerate(positions)]
            targets += labels
        counts = Counter(feature for example in examples for feature in example)
        names = sorted(name for name, count in counts.items() if count > 1) or sorted(counts)
        classes = sorted(set(targets))
        weights = np.zeros((len(names) + 1, len(classes)))
        if len(classes) > 1:
            number = {name: index for index, name in enumerate(names)}
            present = [[number[name] for name in example if name in number] for example in examples]
            columns = np.array([index for row in present for index in row], np.int32)
            first = offsets([len(row) for row in present]).astype(np.int32)
            matrix = sparse.csr_matrix((np.ones(len(columns)), columns, first), shape=(len(present), len(names)))
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Stopping at the last iteration is intended.
                fitted = linear.LogisticRegression(C=variance, max_iter=iterations).fit(matrix, targets)
            # With two classes there is one column, the second class's odds against the first.
            weights[:, -len(fitted.coef_) :] = np.vstack([fitted.coef_.T, fitted.intercept_])
        return cls(classes, names, weights.astype(np.float32).astype(np.float64))

    def to_bytes(self) -> bytes:
        """A line of JSON, then the weights as a NumPy array."""
        data = io.BytesIO()
        data.write(json.dumps({"labels": self.labels, "features": self.features}).encode() + b"\n")
        np.save(data, self.weights.astype("<f4"), allow_pickle=False)
        return data.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> SequenceModel:
        line, _, array = data.partition(b"\n")
        names, weights = json.loads(line), np.load(io.BytesIO(array), allow_pickle=False)
        shape = len(names["features"]) + 1, len(names["labels"])
        return cls(names["labels"], names["features"], weights.reshape(shape).astype(np.float64))

    def log_probabilities(self, features: Features, histories: Sequence[tuple[str, str]]) -> Floats:
        """For each history of two labels, the log probability of every label at a position."""
        scores = self._sum(features) + self.weights[-1] + np.array([self._sum(_history(*one)) for one in histories])
        scores -= scores.max(1, keepdims=True)
        normalised: Floats = scores - np.log(np.exp(scores).sum(1, keepdims=True))
        return normalised

    def decode(self, positions: Sequence[Features], allowed: Sequence[Sequence[int] | None], beam: int) -> list[str]:
        """Viterbi search over pairs of labels, keeping `beam` pairs at each position. It is exact if all fit."""
        histories, totals = [(_START, _START)], np.zeros(1)
        trail: list[list[tuple[int, str]]] = []
        for features, choices in zip(positions, allowed, strict=True):
            options = np.arange(len(self.labels)) if choices is None else np.array(choices)
            scores = totals[:, None] + self.log_probabilities(features, histories)[:, options]
            kept: dict[tuple[str, str], tuple[int, float]] = {}
            for flat in np.argsort(-scores, axis=None, kind="stable").tolist():
                source, option = divmod(flat, len(options))
                kept.setdefault((histories[source][1], self.labels[options[option]]), (source, scores[source, option]))
                if len(kept) == beam:
                    break
            histories, totals = list(kept), np.array([total for _, total in kept.values()])
            trail.append([(source, label) for (_, label), (source, _) in kept.items()])
        labels, place = [], 0
        for step in reversed(trail):
            place, label = step[place]
            labels.append(label)
        return labels[::-1]

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.features)}

    def _sum(self, features: Features) -> Floats:
        total: Floats = self.weights[[self._rows[name] for name in features if name in self._rows]].sum(0)
        return total
