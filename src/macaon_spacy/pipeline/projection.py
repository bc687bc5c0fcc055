"""Writes the best analysis of a lattice on a Doc."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from spacy.attrs import IDS, ORTH
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from macaon_spacy._kernels.trace import cut_text
from macaon_spacy.lattice.analysis import OUTSIDE, Analysis, ud_tag
from macaon_spacy.lattice.validation import MORPHO, NONE, SYNT, Rows
from macaon_spacy.pipeline.binding import token_indices

SENTENCES = ("SENT_START",)
TAGS = ("POS", "TAG")
READINGS = ("LEMMA", "MORPH")
SPAN_GROUPS = ("compounds", "chunks")
LAYERS = (*SENTENCES, *TAGS, *READINGS, *SPAN_GROUPS)


def doc_of(vocab: Vocab, analysis: Analysis) -> Doc:
    words, spaces = cut_text(analysis.text, analysis.spans)
    return Doc(vocab, words=words, spaces=spaces)


def token_ranges(analysis: Analysis, groups: Rows, places: Rows) -> tuple[Rows, Rows, Rows]:
    """The first, end and head token of each group, given the place of each of the analysis's tokens.

    A contraction that two groups share goes with its first word, so a range may be empty.
    """
    tokens, places = analysis.trace.words["token"], np.append(places, places[-1:] + 1)
    first, last = tokens[groups["start"]], tokens[groups["end"] - 1]
    first = first + (analysis.tokens["word"][first] != groups["start"])
    return places[first], places[last] + 1, places[np.maximum(tokens[groups["head"]], first)]


class Projector:
    """Keeps the numbers of tags and features, which belong to one vocabulary."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
        self._label = lru_cache(4096)(lambda name: vocab.strings.add(name, allow_transient=False))  # type: ignore[call-arg]
        self._pos = lru_cache(4096)(lambda tag: POS_IDS[ud_tag(tag)])
        self._morph = lru_cache(4096)(lambda feats: vocab.morphology.add(feats.replace(" ", "|")))

    def project(
        self, doc: Doc, analysis: Analysis, layers: tuple[str, ...], replaceable: frozenset[str]
    ) -> frozenset[str]:
        """Write `layers`, filling only the gaps of those not `replaceable`. Returns the ones that are now ours."""
        places = token_indices(doc, analysis.spans[:, 0])
        names = [layer for layer in layers if layer in IDS and not (layer in SENTENCES and doc.has_annotation("DEP"))]
        ours = set()
        if names and len(doc):
            attributes = [IDS[name] for name in names]
            table = doc.to_array(attributes).reshape(len(doc), -1)
            for column, name in zip(table.T, names, strict=True):
                values = self._values(doc, analysis, name, places)
                if name in replaceable or not column[name in SENTENCES :].any():
                    column[:] = values
                    ours.add(name)
                else:
                    np.copyto(column, values, where=column == 0)
            doc.from_array(attributes, table)
        for name, rank in zip(SPAN_GROUPS, (MORPHO, SYNT), strict=True):
            if name in layers and (name in replaceable or name not in doc.spans):
                doc.spans.pop(name, None)
                if analysis.trace.level.rank >= rank:
                    doc.spans[name] = list(self._spans(doc, analysis, rank, places))
                    ours.add(name)
        return frozenset(ours)

    def _values(self, doc: Doc, analysis: Analysis, name: str, places: Rows) -> Rows:
        if name == "SENT_START":
            starts, sentences = np.full(len(doc), -1, "i8"), analysis.tokens["sentence"]
            starts[places[1:][sentences[1:] != sentences[:-1]]] = starts[0] = 1
            return starts.view("u8")
        field, convert, for_spaces = {
            "POS": ("tag", self._pos, POS_IDS["SPACE"]),
            "TAG": ("tag", self._label, self._label("_SP")),
            "LEMMA": ("lemma", self.vocab.strings.add, None),
            "MORPH": ("feats", self._morph, self._morph("")),
        }[name]
        found = analysis.trace.column(field, convert)
        if len(found) == len(doc):
            return found
        values = np.zeros(len(doc), "u8")
        if found.any() or (not len(found) and analysis.trace.level.rank >= MORPHO):
            values[:] = doc.to_array([ORTH]).ravel() if for_spaces is None else for_spaces
        values[places] = found
        return values

    def _spans(self, doc: Doc, analysis: Analysis, rank: int, places: Rows) -> Iterator[Span]:
        level, groups = analysis.data.level(rank), analysis.trace.groups
        if level is None:
            return
        wanted = (groups["rank"] == rank) & (groups["label"] != NONE)
        groups = groups[wanted & (groups["depth"] == 0) & (groups["label"] != level.strings.index(OUTSIDE)) if rank == SYNT else wanted]
        names = {label: level.strings[label] or "" for label in set(groups["label"].tolist())}
        labels = {label: self._label(name if rank == SYNT else ud_tag(name)) for label, name in names.items()}
        starts, ends, _ = token_ranges(analysis, groups, places)
        for start, end, label in zip(starts.tolist(), ends.tolist(), groups["label"].tolist(), strict=True):
            if start < end:
                yield Span(doc, start, end, labels[label])
