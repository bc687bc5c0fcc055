"""Puts together the columns that each CRF reads, the same way in training and in use."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from macaon_spacy._kernels.phrases import covering_column, shortest_path
from macaon_spacy.labelling.phrases import PhraseList, phrase_columns
from macaon_spacy.labelling.words import WORD_COLUMNS, WordColumns, code, stem
from macaon_spacy.lattice.validation import Rows
from macaon_spacy.model.table import Table

Columns = dict[str, Rows]
_PATTERN_PHRASES = "pattern"
_EDGE, _NOUN, _REACH = 1, code("NOUN"), 3
_RUN_COLUMNS = (
    *("role_elsewhere", "before_elsewhere", "opener_elsewhere"),
    *("before_run", "after_run", "noun_before_run", "run_shape"),
)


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


def word_view(words: WordColumns, forms: list[str]) -> tuple[Columns, list[bytes]]:
    rows, lower = words.of(forms)
    return dict(zip(WORD_COLUMNS, rows.T, strict=True)), lower


def _tagged_view(words: WordColumns, sentences: Sentences) -> tuple[Columns, list[bytes]]:
    columns, lower = word_view(words, sentences.forms)
    patterns = np.array([(start, end, code(label), 0, 0) for start, end, label in sentences.patterns], "i4")
    return {**columns, "tag": sentences.tags, **phrase_columns(_PATTERN_PHRASES, patterns, len(lower))}, lower


def compound_view(
    words: WordColumns, lexicon: PhraseList, known: PhraseList, collocations: PhraseList, sentences: Sentences
) -> Columns:
    """`known` has the compounds of the training corpus."""
    (columns, lower), count = _tagged_view(words, sentences), len(sentences.forms)
    listed, frequent = (each.matches(lower, sentences.bounds) for each in (lexicon, collocations))
    seen = known.matches(list(map(stem, lower)), sentences.bounds)
    return {
        **columns,
        "compound_class": covering_column(listed, count),
        **phrase_columns("compound", shortest_path(np.concatenate([listed, seen])), count),
        **phrase_columns("listed", shortest_path(listed), count),
        **phrase_columns("known", shortest_path(seen), count),
        **phrase_columns("collocation", shortest_path(frequent), count),
    }


def entity_view(words: WordColumns, names: PhraseList, sentences: Sentences) -> Columns:
    (columns, lower), count = _tagged_view(words, sentences), len(sentences.forms)
    known = phrase_columns("name", shortest_path(names.matches(lower, sentences.bounds)), count)
    return {**columns, **known, **_runs(sentences, columns["capital"], columns["lower"].tolist())}


def _runs(sentences: Sentences, capitals: Rows, lower: list[int]) -> Columns:
    """For a run of capitalised words: what is around it, here and where the text first gives the name in full."""
    tags = sentences.tags.tolist()
    forms, openings, places = sentences.forms, set(sentences.bounds), np.flatnonzero(capitals).tolist()
    runs: list[list[int]] = []
    for at in places:
        if runs and runs[-1][-1] == at - 1 and at not in openings:
            runs[-1].append(at)
        else:
            runs.append([at])
    written, facts = set(forms), dict[str, tuple[int, int, int]]()
    for run in sorted(runs, key=lambda run: (len(run) == 1, run[0] in openings)):
        is_initial = run[0] in openings
        opener, before = lower[run[0]], _EDGE if is_initial else lower[run[0] - 1]
        for at in run:
            role = 3 + (at == run[0]) + 2 * (at == run[-1]) + 4 * is_initial + 8 * (forms[at].lower() in written)
            facts.setdefault(forms[at], (role, before, opener))
    rows = []
    for run in runs:
        start, end = run[0], run[-1] + 1
        noun = next((lower[at] for at in range(start - 1, max(-1, start - 1 - _REACH), -1) if tags[at] == _NOUN), _EDGE)
        around = (_EDGE if start in openings else lower[start - 1], _EDGE if end in openings else lower[end], noun)
        rows += [(*facts[forms[at]], *around, 3 + min(len(run), 4) + 5 * (at == start)) for at in run]
    columns = np.zeros((len(forms), len(_RUN_COLUMNS)), "i4")
    columns[places] = np.array(rows, "i4").reshape(-1, len(_RUN_COLUMNS))
    return dict(zip(_RUN_COLUMNS, columns.T, strict=True))
