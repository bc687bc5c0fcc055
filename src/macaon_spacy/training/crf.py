"""Trains a CRF with CRFsuite, on the features that our kernel computes."""

import re
from collections import defaultdict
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
_LEAST_WEIGHT = 0.025


class Examples(NamedTuple):
    columns: Columns
    bounds: list[int]
    labels: list[str]
    # Whether these sentences lack some of the labels. They get a feature of their own, which takes the blame
    # for that and is then thrown away.
    is_partial: bool = False
    # The stretches to learn from, if not all the sentences.
    stretches: list[tuple[int, int]] | None = None


class Settings(NamedTuple):
    l1: float
    l2: float
    rounds: int
    # The occurrences that a feature needs, or the texts that must have it.
    fewest: int = 1
    counts_texts: bool = False


def window(column: str, offsets: Iterable[int]) -> list[str]:
    return [f"{column}[{offset}]" for offset in offsets]


class Member(NamedTuple):
    """One of the CRFs that are averaged. Each is kept from leaning on something, so their mistakes differ."""

    examples: list[Examples]
    settings: Settings
    # A regular expression for the templates that it goes without.
    without: str = "$^"


def train_crf(members: list[Member], templates: Sequence[str], shortest: int = 1) -> bytes:
    labels = sorted({label for member in members for each in member.examples for label in each.labels}) or ["O"]
    draft = Resource.from_bytes("compound_crf", pack_crf(labels, templates, Weights({}, {})), "the CRF")
    states, transitions = defaultdict[tuple[int, str], float](float), defaultdict[tuple[str, str], float](float)
    for member in members:
        learned = _fitted(member, draft, [not re.search(member.without, template) for template in templates])
        for (name, label), weight in learned.state_features.items():
            if name != _ASIDE:
                states[int(name), label] += weight / len(members)
        for pair, weight in learned.transitions.items():
            transitions[pair] += weight / len(members)
    kept = {feature: weight for feature, weight in states.items() if abs(weight) >= _LEAST_WEIGHT}
    return pack_crf(labels, templates, Weights(kept, transitions), shortest)


def _fitted(member: Member, draft: Resource, is_used: list[bool]) -> Any:
    examples, settings, _ = member
    all_keys = [draft.kernel.keys(matrix(each.columns, draft.table), each.bounds)[:, is_used] for each in examples]
    counted = [np.unique(keys) if settings.counts_texts else keys.ravel() for keys in all_keys]
    distinct, counts = np.unique(np.concatenate(counted), return_counts=True)
    names = {key: str(key) for key in distinct[(counts >= settings.fewest) & (distinct != NONE)].tolist()}
    parameters = {"c1": settings.l1, "c2": settings.l2, "max_iterations": settings.rounds}
    trainer = pycrfsuite.Trainer("lbfgs", parameters | {"feature.possible_transitions": True}, verbose=False)
    for each, keys in zip(examples, all_keys, strict=True):
        for start, end in pairwise(each.bounds) if each.stretches is None else each.stretches:
            rows = keys[start:end].tolist()
            items = [[*filter(None, map(names.get, row)), *[_ASIDE] * each.is_partial] for row in rows]
            trainer.append(items, each.labels[start:end])
    with TemporaryDirectory() as folder:
        trainer.train(path := str(Path(folder, "model")))
        with pycrfsuite.Tagger().open(path) as tagger:
            return tagger.info()
