"""Sentence ends that have no punctuation, such as that of a headline run into its article."""

from typing import NamedTuple

import numpy as np

from macaon_spacy._kernels.scanner import Scanner
from macaon_spacy.labelling.views import Columns, matrix, word_view
from macaon_spacy.labelling.words import WordColumns, code
from macaon_spacy.lattice.validation import Rows
from macaon_spacy.model.folder import Resource

START = "start"
_VERB, _AUXILIARY = code("VERB"), code("AUX")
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
    forms, offsets, may_start = scanner.tokens(text)
    bounds = sorted({0, *offsets.searchsorted(cuts).tolist(), len(forms)})
    (columns, _), places, edges = word_view(words, forms), np.arange(len(forms)), np.array(bounds)
    firsts, lasts = (ends.repeat(edges[1:] - edges[:-1]) for ends in (edges[:-1], edges[1:]))
    verbs = np.zeros(len(forms) + 1, int)
    verbs[1:] = ((columns["top"] == _VERB) | (columns["top"] == _AUXILIARY)).cumsum()
    counts = {
        "from_start": np.minimum(places - firsts, _FAR) // 2,
        "to_end": np.minimum(lasts - places, _FAR) // 3,
        "verbs_before": np.minimum(verbs[places] - verbs[firsts], 1),
        "verbs_after": np.minimum(verbs[lasts] - verbs[places], 1),
    }
    may_start = may_start & (places > firsts)
    columns |= {name: values + 3 for name, values in counts.items()}
    return Tokens({**columns, "may_start": 3 * may_start}, bounds, offsets, may_start)


def more_cuts(tokens: Tokens, crf: Resource) -> list[int]:
    labels = crf.table.texts("labels")
    if START not in labels:
        return []
    scores, start = crf.kernel.scores(matrix(tokens.columns, crf.table), tokens.bounds), labels.index(START)
    scores[~tokens.may_start, start] = _RULED_OUT
    if not crf.kernel.may_win(scores, start):
        return []
    automaton, pieces = crf.kernel.decode(scores, 0.0, tokens.bounds)
    chosen = pieces[automaton.arcs["segment"]]
    return list(tokens.offsets[chosen["start"][chosen["label"] == start]].tolist())
