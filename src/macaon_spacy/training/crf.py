"""Trains a CRF with CRFsuite, on the features that our kernel computes."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pycrfsuite

from macaon_spacy.labelling.views import Columns, matrix
from macaon_spacy.lattice.validation import NONE
from macaon_spacy.model.crf import Weights, pack_crf
from macaon_spacy.model.folder import Resource

_ASIDE = "aside"


class Examples(NamedTuple):
    columns: Columns
    bounds: list[int]
    labels: list[str]
    # Whether these sentences lack some of the labels. They get a feature of their own, which takes the blame
    # for that and is then thrown away.
    is_partial: bool = False


class Settings(NamedTuple):
    l1: float
    l2: float
    rounds: int
    # The occurrences that a feature needs.
    fewest: int = 1


def window(column: str, offsets: Iterable[int]) -> list[str]:
    return [f"{column}[{offset}]" for offset in offsets]


def train_crf(
    examples: list[Examples], templates: Sequence[str], settings: Settings, shortest: int = 1, **facts: Any
) -> bytes:
    labels = sorted({label for each in examples for label in each.labels}) or ["O"]
    draft = Resource.from_bytes("compound_crf", pack_crf(labels, templates, Weights({}, {})), "the CRF")
    all_keys = [draft.kernel.keys(matrix(each.columns, draft.table), each.bounds) for each in examples]
    distinct, counts = np.unique(np.concatenate(all_keys), return_counts=True)
    names = {key: str(key) for key in distinct[(counts >= settings.fewest) & (distinct != NONE)].tolist()}
    parameters = {"c1": settings.l1, "c2": settings.l2, "max_iterations": settings.rounds}
    trainer = pycrfsuite.Trainer("lbfgs", parameters | {"feature.possible_transitions": True}, verbose=False)
    for each, keys in zip(examples, all_keys, strict=True):
        for start, end in pairwise(each.bounds):
            rows = keys[start:end].tolist()
            items = [[*filter(None, map(names.get, row)), *[_ASIDE] * each.is_partial] for row in rows]
            trainer.append(items, each.labels[start:end])
    with TemporaryDirectory() as folder:
        trainer.train(path := str(Path(folder, "model")))
        with pycrfsuite.Tagger().open(path) as tagger:
            learned = tagger.info()
    states = {(int(name), label): w for (name, label), w in learned.state_features.items() if name != _ASIDE}
    return pack_crf(labels, templates, Weights(states, learned.transitions), shortest, **facts)
