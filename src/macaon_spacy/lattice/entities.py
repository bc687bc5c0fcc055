"""The named entities that lie on the best path."""

from typing import NamedTuple

import numpy as np

from macaon_spacy._kernels.marked import marked_along
from macaon_spacy._kernels.trace import Trace
from macaon_spacy.errors import MacaonError
from macaon_spacy.lattice.additions import ENTITY, PROBABILITY
from macaon_spacy.lattice.tables import attributes_in
from macaon_spacy.lattice.validation import NONE, PRELEX

# Under a half, as the probability of a name that is surely there may be split between two labels or extents.
LIKELY = 0.4


class Entity(NamedTuple):
    """In tokens."""

    label: str
    probability: float
    start: int
    end: int


def probability_of(attributes: dict[str, str]) -> float:
    try:
        return float(attributes.get(PROBABILITY, 1))
    except ValueError:
        raise MacaonError(f"an entity has the probability {attributes[PROBABILITY]!r}; give a number") from None


def best_entities(trace: Trace) -> list[Entity]:
    """In the order of the text. Of two that overlap, the likelier."""
    atoms, tokens, found = trace.level.chain()[0], trace.tokens, []
    if atoms.rank != PRELEX:
        return []
    path, choices = np.where(tokens["rank"] == PRELEX, tokens["segment"], NONE), atoms.array("choice")["end"].tolist()
    for start, end, extra, index in marked_along(atoms, path, np.zeros(len(path), "i4")):
        attributes = attributes_in(extra)
        if ENTITY in attributes and (probability := probability_of(attributes)) >= LIKELY and choices[index]:
            found.append((-probability, index, Entity(attributes[ENTITY], probability, start, end)))
    chosen, taken = [], set[int]()
    for _, _, entity in sorted(found):
        if taken.isdisjoint(covered := range(entity.start, entity.end)):
            chosen.append(entity)
            taken.update(covered)
    return sorted(chosen, key=lambda each: each.start)
