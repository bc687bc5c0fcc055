"""maca_chunker: a cascade of finite-state transducers over the lattice of tags."""

from functools import partial

from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.validation import MORPHO, SYNT
from macaon_spacy.model.folder import Resource
from macaon_spacy.stages.stage import Stage, required_level
from macaon_spacy.stages.tagger import Tagger


class Chunker(Stage):
    name = "maca_chunker"
    tables = ("chunks",)
    previous = Tagger

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        return data.complete_level(SYNT) is not None

    def _load(self, name: str) -> Resource:
        if self.settings["rules"] is None:
            return super()._load(name)
        from macaon_spacy.grammar.chunks import compile_cascade

        return self._compiled(name, partial(compile_cascade, tags=list(super()._load("lexicon").kernel.tags)))

    def _run(self, data: LatticeData) -> LatticeData:
        return self._with_level(data, self.resource("chunks").kernel.chunk(required_level(data, MORPHO)))
