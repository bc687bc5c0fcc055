"""Random word lattices, and their paths by brute force."""

from hypothesis import strategies as st
from spacy.vocab import Vocab

import macaon_spacy

VOCAB = Vocab()


@st.composite
def lattices(draw, words=("a", "b", "c", None), most_states=6, most_extra_arcs=7):
    """Arcs (source, target, word, weight). The weights are few and add up exactly, so that paths tie."""
    final = draw(st.integers(1, most_states - 1))
    ends = [(state, state + 1) for state in range(final)]
    for _ in range(draw(st.integers(0, most_extra_arcs))):
        source = draw(st.integers(0, final - 1))
        ends.append((source, draw(st.integers(source + 1, final))))
    weights = st.sampled_from([0.0, -0.5, -1.0, -2.0, 1.5])
    return [(source, target, draw(st.sampled_from(words)), draw(weights)) for source, target in ends]


def sentence_of(arcs):
    return macaon_spacy.from_arcs(arcs, VOCAB)._.lattice[0]


def walks(arcs, state=0):
    """Each path as a tuple of arcs."""
    leaving = [arc for arc in arcs if arc[0] == state]
    return [(arc, *rest) for arc in leaving for rest in walks(arcs, arc[1])] if leaving else [()]


def paths(arcs):
    """Each path as (its labels without the empty ones, its weight)."""
    return [(tuple(arc[2] for arc in walk if arc[2] is not None), sum(arc[3] for arc in walk)) for walk in walks(arcs)]


def best_weights(weighted):
    """The best weight of each distinct sequence."""
    return dict(sorted(weighted, key=lambda pair: pair[1]))


def labelled(level, label=lambda segment: segment.form):
    return [(source, target, segment and label(segment), weight) for source, target, segment, weight in level.arcs]
