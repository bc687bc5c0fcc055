"""What SxPipe's DAG and UDAG share: forms, and the comments that list a form's source tokens."""

import re
from html import escape

from macaon_spacy.errors import MacaonError
from macaon_spacy.formats.flat import Flat, FlatArc, key
from macaon_spacy.formats.graph import WordGraph
from macaon_spacy.lattice.validation import PRELEX

EMPTY = "_EPSILON"
_RESERVED = re.compile(r"[{}%\\()|\[\]?*+]")


def comment_end(text: str, start: int, line: int) -> int:
    """Where the comment that opens at `start` closes. Comments nest."""
    depth = 0
    for match in re.compile(r"\\.|[{}]").finditer(text, start):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if depth == 0:
            return match.end()
    raise MacaonError(f"line {line}, column {start + 1}: this comment is not closed; add `}}`, or write `\\{{`")


def add_form(graph: WordGraph, source: int, target: int, form: str, comment: str, annotation: str) -> None:
    """Underscores inside a form join the words of a compound. The comment and the annotation become attributes."""
    joint = "_" if form.startswith("_") else " "
    word = re.sub(r"\\(.)|_(?=.)", lambda match: match[1] or joint, form)
    attributes = {
        name: value.strip() for name, value in (("tokens", comment), ("annotation", annotation)) if value.strip()
    }
    graph.add(source, target, None if form == EMPTY else word, attributes=attributes)


def protected(text: str) -> str:
    return _RESERVED.sub(r"\\\g<0>", text)


class Labels:
    """The comment and the form of each arc of a sentence."""

    def __init__(self, flat: Flat, sentence_number: int) -> None:
        self._flat, self._sentence_number = flat, sentence_number
        self._atoms = flat.tables.ranks.get(PRELEX)

    def of(self, arc: FlatArc) -> str:
        if arc.word is None:
            return EMPTY
        is_special = arc.word.startswith("_") and arc.word != EMPTY and " " not in arc.word  # such as _TIME
        form = key(protected(arc.word) if is_special else protected(arc.word).replace("_", r"\_"))
        leaves = [
            leaf.segment for leaf in self._flat.tables.descend(self._flat.rank, arc.segment) if leaf.rank == PRELEX
        ]
        comment = " ".join(dict.fromkeys(map(self._token, leaves)))
        return f"{{{comment}}} {form}" if comment else form

    def _token(self, index: int) -> str:
        assert self._atoms is not None
        given = self._atoms.attributes(index).get("tokens")
        if given is not None and not re.search(r"[{}\n]", given):
            return given
        number = index - self._atoms.segments_of(self._flat.sentence).start + 1
        text = " ".join(escape(self._flat.tables.form(PRELEX, index), quote=False).split())
        return f'<F id="E{self._sentence_number}F{number}">{protected(text)}</F>'
