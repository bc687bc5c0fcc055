"""maca_segmenter: sentences, from a regular grammar over the context of punctuation."""

from macaon_spacy._kernels.strings import Strings
from macaon_spacy.errors import MacaonError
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
        if self.settings["rules"] is None:
            return super()._load(name)
        from macaon_spacy.grammar.characters import compile_scanner

        return self._compiled(name, compile_scanner)


class Segmenter(GrammarStage):
    """Input that came in sentences or utterances passes through, with all its hypotheses."""

    name = "maca_segmenter"
    tables = ("sentences",)

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        return data.segmented or data.top is not None

    def _load(self, name: str) -> Resource:
        grammar = super()._load(name)
        if "break" not in Strings.mapped(grammar.table, "labels"):
            raise MacaonError(f"{grammar.table.source}: no rule ends a sentence; write one as `break -> pattern`")
        return grammar

    def bounds(self, text: str) -> tuple[int, ...]:
        plain_text, origin = plain(text)
        cuts = self.resource("sentences").kernel.cuts(plain_text, "break")
        return (0, *(map(origin.__getitem__, cuts) if origin else cuts), len(text))

    def _run(self, data: LatticeData) -> LatticeData:
        if self.is_done(data) or not data.text:
            return data.stamped(self.name)
        draft = data.draft
        bounds = draft.bounds if draft and draft.sentence_grammar == self.grammar else self.bounds(data.text)
        return data.stamped(self.name, bounds=bounds, segmented=True)
