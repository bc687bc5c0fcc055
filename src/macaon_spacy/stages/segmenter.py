"""maca_segmenter: sentences, from a regular grammar over the context of punctuation."""

from typing import Any

from macaon_spacy._kernels.strings import Strings
from macaon_spacy.errors import MacaonError
from macaon_spacy.labelling import headlines
from macaon_spacy.labelling.words import WordColumns, shared_columns
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.model.folder import Resource
from macaon_spacy.plain import plain
from macaon_spacy.stages.stage import Stage


class GrammarStage(Stage):
    """A stage that runs a character grammar, the model's or the user's."""

    @property
    def grammar(self) -> int:
        return int(self.resource(self.tables[0]).table.checksum)

    def _load(self, name: str) -> Resource:
        if self.settings["rules"] is None or name != self.tables[0]:
            return super()._load(name)
        from macaon_spacy.grammar.characters import compile_scanner

        return self._compiled(name, compile_scanner)


class Segmenter(GrammarStage):
    """Input that came in sentences or utterances passes through, with all its hypotheses."""

    name = "maca_segmenter"
    tables: tuple[str, ...] = ("sentences",)

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        if self.settings["headlines"]:
            self.tables += ("sentence_crf", "tokens", "lexicon")

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        return data.segmented or data.top is not None

    def _load(self, name: str) -> Resource:
        grammar = super()._load(name)
        if name == "sentences" and "break" not in Strings.mapped(grammar.table, "labels"):
            raise MacaonError(f"{grammar.table.source}: no rule ends a sentence; write one as `break -> pattern`")
        return grammar

    def _worked_out(self) -> WordColumns:
        return shared_columns(self.resource("lexicon").kernel)

    def bounds(self, text: str) -> tuple[int, ...]:
        plain_text, origin = plain(text)
        cuts = self.resource("sentences").kernel.cuts(plain_text, "break")
        if self.settings["headlines"]:
            tokens = headlines.tokens_of(plain_text, cuts, self.resource("tokens").kernel, self._derived())
            cuts = sorted({*cuts, *headlines.more_cuts(plain_text, tokens, self.resource("sentence_crf"))})
        return (0, *(map(origin.__getitem__, cuts) if origin else cuts), len(text))

    def _run(self, data: LatticeData) -> LatticeData:
        if self.is_done(data) or not data.text:
            return data.stamped(self.name)
        draft = None if self.settings["headlines"] else data.draft
        bounds = draft.bounds if draft and draft.sentence_grammar == self.grammar else self.bounds(data.text)
        return data.stamped(self.name, bounds=bounds, segmented=True)
