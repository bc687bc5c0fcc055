"""Sentence ends that have no punctuation, such as that of a headline run into its article."""

import re
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from macaon_spacy._kernels.scanner import Scanner
from macaon_spacy.labelling.views import Columns, matrix, word_view
from macaon_spacy.labelling.words import WordColumns, code
from macaon_spacy.lattice.validation import Rows
from macaon_spacy.model.folder import Resource

START = "start"
_VERBS = np.array([code("VERB"), code("AUX")])
_OPENING = re.compile(r"\s(?=[^\sa-z])")
_FAR = 12
_RULED_OUT = -1000.0


class Tokens(NamedTuple):
    """Of the sentences that the grammar found."""

    columns: Columns
    bounds: list[int]
    offsets: Rows
    # Whether a sentence could start there: after a space, and not with a small letter.
    may_start: Rows


def tokens_of(text: str, cuts: list[int], scanner: Scanner, words: WordColumns) -> Tokens:
    matches = scanner.matches(text)
    forms, starts = [text[start:end] for _, start, end in matches], [start for _, start, _ in matches]
    bounds = sorted({0, *(bisect_left(starts, cut) for cut in cuts), len(forms)})
    (columns, _), offsets, places = word_view(words, forms), np.array(starts, int), np.arange(len(forms))
    firsts, lasts = (np.repeat(np.array(ends, int), np.diff(bounds)) for ends in (bounds[:-1], bounds[1:]))
    verbs = np.append(0, np.cumsum(np.isin(columns["top"], _VERBS)))
    counts = {
        "from_start": np.minimum(places - firsts, _FAR) // 2,
        "to_end": np.minimum(lasts - places, _FAR) // 3,
        "verbs_before": np.minimum(verbs[places] - verbs[firsts], 1),
        "verbs_after": np.minimum(verbs[lasts] - verbs[places], 1),
    }
    may_start = np.isin(offsets, [match.end() for match in _OPENING.finditer(text) if not text[match.end()].islower()])
    may_start &= places > firsts
    columns |= {name: values + 3 for name, values in counts.items()}
    return Tokens({**columns, "may_start": 3 * may_start}, bounds, offsets, may_start)


def more_cuts(tokens: Tokens, crf: Resource) -> list[int]:
    labels = crf.table.texts("labels")
    if START not in labels:
        return []
    scores, start = crf.kernel.scores(matrix(tokens.columns, crf.table), tokens.bounds), labels.index(START)
    scores[~tokens.may_start, start] = _RULED_OUT
    automaton, pieces = crf.kernel.decode(scores, 0.0, tokens.bounds)
    chosen = pieces[automaton.arcs["segment"]]
    return list(tokens.offsets[chosen["start"][chosen["label"] == start]].tolist())
