"""The columns that come from lists of phrases: the lexicons' compounds, collocations, known names."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from macaon_spacy._kernels.lexer import Units
from macaon_spacy.labelling.words import code

BEGIN, INSIDE, END, ALONE = map(code, "BIEU")


class Phrase(NamedTuple):
    tag: int
    # The tags of its words.
    structure: int
    # Its weight in the list, rounded.
    strength: int


Match = tuple[int, int, Phrase]


class PhraseList:
    def __init__(self, units: Units) -> None:
        self._units = units
        self._phrase: Callable[[int], Phrase] = lru_cache(maxsize=50_000)(self._described)

    def _described(self, node: int) -> Phrase:
        readings, inner = self._units.entry(node)
        tag, weight = readings[0]
        return Phrase(code(tag), code(" ".join(inner) or "?"), code(str(round(weight))))

    def matches(self, words: list[str], bounds: list[int]) -> list[Match]:
        return [(start, end, self._phrase(node)) for start, end, node in self._units.matches(words, bounds)]


def shortest_path(matches: Iterable[Match]) -> list[Match]:
    """The matches that leave the fewest units. Of equal ways, the one whose matches come first and are longest."""
    # From the end of the text: minus the start, the words saved from there on, the match, and the next such row.
    rows: list[tuple[int, float, Match | None, int]] = [(-(2**31), 0, None, 0)]
    for match in sorted(matches, key=lambda each: (-each[0], each[1])):
        after = bisect_left(rows, 1 - match[1], key=itemgetter(0)) - 1
        saved = rows[after][1] + match[1] - match[0] - 1
        if saved >= rows[-1][1]:
            rows.append((-match[0], saved, match, after))
    path, (_, _, chosen, after) = [], rows[-1]
    while chosen is not None:
        path.append(chosen)
        _, _, chosen, after = rows[after]
    return path


def phrase_columns(name: str, path: list[Match], count: int) -> dict[str, list[int]]:
    """`name` has the tag of the phrase that a word is in; the others its structure, strength, and the word's place."""
    tags, structures, strengths, places = ([0] * count for _ in range(4))
    for start, end, (tag, structure, strength) in path:
        for at in range(start, end):
            tags[at], structures[at], strengths[at], places[at] = tag, structure, strength, INSIDE
        places[start], places[end - 1] = BEGIN, END if end > start + 1 else ALONE
    return {name: tags, f"{name}_structure": structures, f"{name}_strength": strengths, f"{name}_place": places}


def covering_column(matches: list[Match], count: int) -> list[int]:
    """For each word, the set of the tags of all the phrases that it opens or continues: its compound class."""
    sets: dict[int, set[int]] = {}
    for start, end, phrase in matches:
        for at in range(start, end):
            sets.setdefault(at, set()).add(phrase.tag + (at > start))
    column = [0] * count
    for at, tags in sets.items():
        column[at] = sum(tags) % 2**30 + 3
    return column
