"""Puts together the columns that each CRF reads, the same way in training and in use."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from macaon_spacy.labelling.phrases import Match, Phrase, PhraseList, covering_column, phrase_columns, shortest_path
from macaon_spacy.labelling.words import WORD_COLUMNS, WordColumns, code
from macaon_spacy.lattice.validation import Rows
from macaon_spacy.model.table import Table

Columns = dict[str, Rows | Sequence[int]]
_PATTERN_PHRASES = "pattern"


class Sentences(NamedTuple):
    forms: list[str]
    bounds: list[int]
    # The code of each word's tag, according to the tagger.
    tags: Rows
    # (start, end, label) for the matches of the local grammars.
    patterns: Sequence[tuple[int, int, str]] = ()


def matrix(columns: Mapping[str, Rows | Sequence[int]], table: Table) -> Rows:
    """The columns that a model asks for, by name."""
    names = table.texts("columns")
    table.require(names and columns.keys() >= set(names), "columns")
    return np.ascontiguousarray(np.array([columns[name] for name in names], "i4").T)


def word_view(words: WordColumns, forms: list[str]) -> tuple[Columns, list[str]]:
    rows, lower = words.of(forms)
    return dict(zip(WORD_COLUMNS, rows.T, strict=True)), lower


def _tagged_view(words: WordColumns, sentences: Sentences) -> tuple[Columns, list[str]]:
    columns, lower = word_view(words, sentences.forms)
    patterns: list[Match] = [(start, end, Phrase(code(label), 0, 0)) for start, end, label in sentences.patterns]
    return {**columns, "tag": sentences.tags, **phrase_columns(_PATTERN_PHRASES, patterns, len(lower))}, lower


def compound_view(
    words: WordColumns, lexicon: PhraseList, known: PhraseList, collocations: PhraseList, sentences: Sentences
) -> Columns:
    """`known` has the compounds of the training corpus."""
    (columns, lower), count = _tagged_view(words, sentences), len(sentences.forms)
    listed, seen, frequent = (each.matches(lower, sentences.bounds) for each in (lexicon, known, collocations))
    return {
        **columns,
        "compound_class": covering_column(listed, count),
        **phrase_columns("compound", shortest_path([*listed, *seen]), count),
        **phrase_columns("listed", shortest_path(listed), count),
        **phrase_columns("known", shortest_path(seen), count),
        **phrase_columns("collocation", shortest_path(frequent), count),
    }


def entity_view(words: WordColumns, names: PhraseList, sentences: Sentences) -> Columns:
    (columns, lower), count = _tagged_view(words, sentences), len(sentences.forms)
    known = phrase_columns("name", shortest_path(names.matches(lower, sentences.bounds)), count)
    return {**columns, **known, **_elsewhere(sentences, lower, np.asarray(columns["capital"]))}


def _elsewhere(sentences: Sentences, lower: list[str], capitals: Rows) -> dict[str, list[int]]:
    """A text says most about a name where it first gives it in full. These columns carry that to its other mentions."""
    count, forms, openings = len(lower), sentences.forms, set(sentences.bounds)
    runs: list[list[int]] = []
    for at in np.flatnonzero(capitals).tolist():
        if runs and runs[-1][-1] == at - 1 and at not in openings:
            runs[-1].append(at)
        else:
            runs.append([at])
    fullest: dict[str, list[int]] = {}
    for run in sorted(runs, key=lambda run: (-min(len(run), 2), run[0] in openings)):
        for at in run:
            fullest.setdefault(forms[at], run)
    written = set(forms)
    role, before, opener = ([0] * count for _ in range(3))
    for at in (at for run in runs for at in run):
        first, last = fullest[forms[at]][0], fullest[forms[at]][-1]
        facts = (forms[first] == forms[at], forms[last] == forms[at], first in openings, lower[at] in written)
        role[at], opener[at] = code(str(facts)), code(lower[first])
        before[at] = code("." if first in openings else lower[first - 1])
    return {"role_elsewhere": role, "before_elsewhere": before, "opener_elsewhere": opener}
