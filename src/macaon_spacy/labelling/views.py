"""Puts together the columns that each CRF reads, the same way in training and in use."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from macaon_spacy._kernels.phrases import covering_column, shortest_path
from macaon_spacy._kernels.runs import run_columns
from macaon_spacy._kernels.word_rows import Types
from macaon_spacy.labelling.phrases import PhraseList, phrase_columns
from macaon_spacy.labelling.words import WORD_COLUMNS, WordColumns, code
from macaon_spacy.lattice.validation import Rows
from macaon_spacy.model.table import Table

Columns = dict[str, Rows]
_PATTERN_PHRASES = "pattern"
_NOUN = code("NOUN")


class Sentences(NamedTuple):
    forms: list[str]
    bounds: list[int]
    # The code of each word's tag, according to the tagger.
    tags: Rows
    # (start, end, label) for the matches of the local grammars.
    patterns: Sequence[tuple[int, int, str]] = ()


def matrix(columns: Mapping[str, Rows], table: Table) -> Rows:
    """The columns that a model asks for, by name."""
    names = table.texts("columns")
    table.require(names and columns.keys() >= set(names), "columns")
    return np.array([columns[name] for name in names], "i4").T


def word_view(words: WordColumns, forms: list[str]) -> tuple[Columns, Types]:
    rows, types = words.of(forms)
    return dict(zip(WORD_COLUMNS, rows, strict=True)), types


def _tagged_view(words: WordColumns, sentences: Sentences) -> tuple[Columns, Types]:
    columns, types = word_view(words, sentences.forms)
    patterns = np.array([(start, end, code(label), 0, 0) for start, end, label in sentences.patterns], "i4")
    return {**columns, "tag": sentences.tags, **phrase_columns(_PATTERN_PHRASES, patterns, len(sentences.forms))}, types


def compound_view(
    words: WordColumns, lexicon: PhraseList, known: PhraseList, collocations: PhraseList, sentences: Sentences
) -> Columns:
    """`known` has the compounds of the training corpus."""
    (columns, types), count = _tagged_view(words, sentences), len(sentences.forms)
    listed, frequent = (each.matches(types, sentences.bounds) for each in (lexicon, collocations))
    seen = known.matches(types, sentences.bounds, by_stem=True)
    return {
        **columns,
        "compound_class": covering_column(listed, count),
        **phrase_columns("compound", shortest_path(np.concatenate([listed, seen])), count),
        **phrase_columns("listed", shortest_path(listed), count),
        **phrase_columns("known", shortest_path(seen), count),
        **phrase_columns("collocation", shortest_path(frequent), count),
    }


def entity_view(words: WordColumns, names: PhraseList, sentences: Sentences) -> Columns:
    (columns, types), count = _tagged_view(words, sentences), len(sentences.forms)
    known = phrase_columns("name", shortest_path(names.matches(types, sentences.bounds)), count)
    runs = run_columns(sentences.forms, sentences.bounds, columns["capital"], columns["lower"], sentences.tags, _NOUN)
    return {**columns, **known, **runs}
