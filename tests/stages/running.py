"""Runs stages without a pipeline."""

from lattice.graphs import VOCAB

import macaon_spacy
from macaon_spacy import Lattice
from macaon_spacy.lattice.data import LatticeData


def data_of(source):
    """From a text, or from arcs."""
    if isinstance(source, str):
        return LatticeData.of_text(source)
    return macaon_spacy.from_arcs(source, VOCAB)._.lattice._data


def level_after(stage, source, name):
    return Lattice(stage(data_of(source)))[0][name]


def chain(words):
    return [(state, state + 1, word, 0.0) for state, word in enumerate(words)]
