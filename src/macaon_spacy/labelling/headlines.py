"""Sentence ends that have no punctuation, such as that of a headline run into its article."""

from typing import NamedTuple

import numpy as np

from macaon_spacy._kernels.scanner import Scanner
from macaon_spacy.labelling.views import Columns, matrix, word_view
from macaon_spacy.labelling.words import WordColumns, code
from macaon_spacy.lattice.validation import Rows
from macaon_spacy.model.folder import Resource

START, GOES_ON = "start", "O"
_VERB, _AUXILIARY, _PUNCTUATION = code("VERB"), code("AUX"), code("PUNCT")
_NO_MARK = code("no mark")
_FAR = 12
_LEAST_LOG_ODDS = -1.0  # under even odds, as dropout makes the CRF shy of its rare label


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
    columns |= {f"first_{name}": columns[name][firsts] for name in ("lower", "shape", "top")}
    columns["final_mark"] = np.where(columns["top"][lasts - 1] == _PUNCTUATION, columns["lower"][lasts - 1], _NO_MARK)
    return Tokens({**columns, "may_start": 3 * may_start}, bounds, offsets, may_start)


def more_cuts(tokens: Tokens, crf: Resource) -> list[int]:
    """Each place is judged alone."""
    labels = crf.table.texts("labels")
    if START not in labels or GOES_ON not in labels:
        return []
    scores = crf.kernel.scores(matrix(tokens.columns, crf.table), tokens.bounds)
    log_odds = scores[:, labels.index(START)] - scores[:, labels.index(GOES_ON)]
    return list(tokens.offsets[tokens.may_start & (log_odds > _LEAST_LOG_ODDS)].tolist())
