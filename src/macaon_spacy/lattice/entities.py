"""The named entities that lie on the best path."""

from typing import NamedTuple

import numpy as np

from macaon_spacy._kernels.trace import Trace
from macaon_spacy.errors import MacaonError
from macaon_spacy.lattice.additions import ENTITY, PROBABILITY
from macaon_spacy.lattice.tables import Rank
from macaon_spacy.lattice.validation import PRELEX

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
    atoms, tokens = Rank(trace.level.chain()[0]), trace.tokens
    path = np.where(tokens["rank"] == PRELEX, tokens["segment"], -1).tolist()
    places, found = {atom: at for at, atom in enumerate(path)}, []
    for index, attributes in atoms.marked():
        if ENTITY in attributes and (probability := probability_of(attributes)) >= LIKELY:
            children = atoms.children(index)
            start = places.get(children[0]) if children else None
            if start is not None and path[start : start + len(children)] == children:
                found.append(Entity(attributes[ENTITY], probability, start, start + len(children)))
    chosen, taken = [], set[int]()
    for entity in sorted(found, key=lambda each: -each.probability):
        if taken.isdisjoint(covered := range(entity.start, entity.end)):
            chosen.append(entity)
            taken.update(covered)
    return sorted(chosen, key=lambda each: each.start)
