"""A stage as a spaCy component: Doc to lattice, the stage, and the best analysis back on the Doc."""

from functools import cached_property
from typing import Any, cast

import numpy as np
from spacy.attrs import IDX, LENGTH, SENT_START
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.vocab import Vocab

from macaon_spacy.lattice.analysis import Analysis
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.validation import MORPHO, SYNT
from macaon_spacy.pipeline import foreign
from macaon_spacy.pipeline.binding import Binding, token_indices
from macaon_spacy.pipeline.carrying import carry_over
from macaon_spacy.pipeline.getters import install_noun_chunks
from macaon_spacy.pipeline.projection import LAYERS, READINGS, SENTENCES, TAGS, Projector, doc_of
from macaon_spacy.pipeline.storage import StoresTables
from macaon_spacy.stages.entries import Entry
from macaon_spacy.stages.lexer import Lexer
from macaon_spacy.stages.profiles import STAGE_CLASSES
from macaon_spacy.stages.segmenter import Segmenter
from macaon_spacy.stages.stage import Stage
from macaon_spacy.stages.tagger import Tagger
from macaon_spacy.stages.tokenizer import Tokenizer

# What `overwrite` lets each component replace.
_OWN_LAYERS = {"maca_segmenter": SENTENCES, "maca_tagger": TAGS, "maca_anamorph": READINGS, "maca_chunker": ("chunks",)}


def make_component(vocab: Vocab, name: str, stage: str, overwrite: bool, settings: dict[str, Any]) -> "Component":
    special = {"maca_segmenter": SegmenterComponent, "maca_tokenizer": TokenizerComponent, "maca_lexer": LexerComponent}
    return special.get(stage, Component)(vocab, name, STAGE_CLASSES[stage](**settings), overwrite)


class Component(StoresTables, Pipe):
    def __init__(self, vocab: Vocab, name: str, stage: Stage, overwrite: bool) -> None:
        self.vocab, self.name, self._stage, self._overwrite = vocab, name, stage, overwrite
        self._replaceable = frozenset(_OWN_LAYERS.get(stage.name, ()) if overwrite else ())
        self._projector = Projector(vocab)
        if stage.name == "maca_chunker":
            install_noun_chunks(vocab)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.vocab, self.name, self._stage, self._overwrite)

    def __call__(self, doc: Doc) -> Doc:
        binding = self._bind(doc)
        data = self._stage(self._prepare(doc, binding))
        return self._project(doc, binding, data)

    def _bind(self, doc: Doc) -> Binding:
        return Binding.of(doc)

    def _prepare(self, doc: Doc, binding: Binding) -> LatticeData:
        """The lattice, with what other components have put on the Doc."""
        data = binding.data
        if data.top is None and data.text:
            if not data.segmented:
                data = self._with_sentences(doc, binding, None if self._stage.name == "maca_tokenizer" else self._segmenter)
            if not binding.own_tokens:
                data = foreign.with_tokens(data, doc, self._tokenizer)
        tags_now = isinstance(self._stage, Tagger) or (self._stage.previous is Tagger and not Tagger.is_done(data))
        if tags_now and "POS" not in binding.written | self._replaceable and doc.has_annotation("POS"):
            data = foreign.with_given_tags(data if Tokenizer.is_done(data) else self._tokenizer(data), doc)
        return data

    def _with_sentences(self, doc: Doc, binding: Binding, segmenter: Segmenter | None) -> LatticeData:
        data = binding.data
        respect = "SENT_START" not in binding.written | self._replaceable and foreign.has_sentences(doc)
        proposed = data if segmenter is None else segmenter(data)
        if binding.own_tokens and not respect:
            return proposed
        bounds = foreign.sentence_bounds(doc, data.bounds[-1], proposed.bounds, respect)
        return proposed._replace(bounds=bounds, segmented=proposed.segmented or respect)

    @cached_property
    def _segmenter(self) -> Segmenter:
        return Segmenter(model=self._stage.settings["model"])

    @cached_property
    def _tokenizer(self) -> Tokenizer:
        return self._stage if isinstance(self._stage, Tokenizer) else Tokenizer(model=self._stage.settings["model"])

    def _project(self, doc: Doc, binding: Binding, data: LatticeData) -> Doc:
        analysis, before, written = Analysis.of(data), binding.data, binding.written
        layers: tuple[str, ...] = SENTENCES if data.segmented and "SENT_START" not in written else ()
        if data.level(MORPHO) is not before.level(MORPHO):
            layers += (*TAGS, *READINGS, "compounds")
        if data.level(SYNT) is not before.level(SYNT):
            layers += ("chunks",)
        if analysis is not None:
            if binding.own_tokens and not _has_tokens(doc, analysis):
                old, doc, layers = doc, doc_of(doc.vocab, analysis), LAYERS[not data.segmented :]
                carry_over(old, doc, written)
            if layers:
                projector = self._projector if doc.vocab is self.vocab else Projector(doc.vocab)
                written = written - set(layers) | projector.project(doc, analysis, layers, written | self._replaceable)
        Binding(data, binding.own_tokens, written).attach(doc)
        return doc


def _has_tokens(doc: Doc, analysis: Analysis) -> bool:
    if analysis.text is not analysis.data.text and analysis.text != doc.text:
        return False
    tokens = doc.to_array([IDX, LENGTH]).reshape(-1, 2).view("i8")
    tokens[:, 1] += tokens[:, 0]
    if len(tokens) > len(analysis.spans):  # leave out the gaps, which start after an end and before the next start
        tokens = tokens[np.searchsorted(analysis.spans.ravel(), tokens[:, 0], "right") % 2 == 1]
    return tokens.shape == analysis.spans.shape and bool((tokens == analysis.spans).all())


class SegmenterComponent(Component):
    def _bind(self, doc: Doc) -> Binding:
        binding = Binding.of(doc)
        data = binding.data
        if data.text and (self._overwrite or not data.segmented):  # levels that were built on other sentences go
            return binding._replace(data=data._replace(top=None, bounds=(0, len(data.text)), segmented=False))
        return binding

    def __call__(self, doc: Doc) -> Doc:
        binding = self._bind(doc)
        if Segmenter.is_done(binding.data) or not binding.data.text:
            return self._project(doc, binding, self._stage(binding.data))
        data, written = self._with_sentences(doc, binding, cast(Segmenter, self._stage)), binding.written
        if not doc.has_annotation("DEP"):  # a parse fixes the sentences
            is_ours = "SENT_START" in written | self._replaceable or not foreign.has_sentences(doc)
            starts = np.full(len(doc), -1, "i8")
            starts[token_indices(doc, np.array(data.bounds[:-1]))] = 1
            doc.from_array([SENT_START], starts.view("u8"))
            written |= {"SENT_START"} if is_ours else set()
        Binding(data, binding.own_tokens, written).attach(doc)
        return doc


class TokenizerComponent(Component):
    def _bind(self, doc: Doc) -> Binding:
        binding = Binding.of(doc)
        if self._overwrite and not binding.own_tokens:
            return Binding(binding.data._replace(top=None), True, binding.written)
        return binding


class LexerComponent(Component):
    def add_entry(self, form: str, tag: str, lemma: str | None = None, feats: str = "") -> None:
        """Add a word or a compound to the lexicon. It is saved with the pipeline."""
        cast(Lexer, self._stage).add_entries([Entry(form, tag, lemma, feats)])
