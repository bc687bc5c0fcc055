"""The columns that come from lists of phrases: the lexicons' compounds, collocations, known names."""

import struct

import numpy as np

from macaon_spacy._kernels.lexer import Units
from macaon_spacy._kernels.phrases import shortest_path, spread
from macaon_spacy.labelling.words import REMEMBERED, code, stem
from macaon_spacy.lattice.validation import Rows
from macaon_spacy.memo import Memo

__all__ = ["PhraseList", "phrase_columns", "shortest_path"]
_PLACES = tuple(map(code, "BIEU"))


class PhraseList:
    def __init__(self, units: Units) -> None:
        self._units, self._descriptions = units, Memo(self._described)
        self._numbers = Memo(units.number_of), Memo[bytes, int](lambda word: units.number_of(stem(word)))

    def _described(self, node: int) -> bytes:
        readings, inner = self._units.entry(node)
        tag, weight = readings[0]
        return struct.pack("<3i", code(tag or "?"), code(" ".join(inner) or "?"), code(str(round(weight))))

    def matches(self, words: list[bytes], bounds: list[int], by_stem: bool = False) -> Rows:
        """A row for each: its start and end, its tag, the tags of its words, and its weight in the list, rounded."""
        if len(numbers := self._numbers[by_stem]) > REMEMBERED:
            numbers.clear()
        found = self._units.matches(words, bounds, numbers)
        described = b"".join(map(self._descriptions.__getitem__, found[:, 2].tolist()))
        return np.concatenate([found[:, :2], np.frombuffer(described, "<i4").reshape(-1, 3)], axis=1)


def phrase_columns(name: str, path: Rows, count: int) -> dict[str, Rows]:
    """`name` has the tag of the phrase that a word is in; the others its structure, strength, and the word's place."""
    names = (name, f"{name}_structure", f"{name}_strength", f"{name}_place")
    return dict(zip(names, spread(path, count, *_PLACES), strict=True))
