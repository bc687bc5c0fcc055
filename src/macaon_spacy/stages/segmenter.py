"""maca_segmenter: sentences, from a regular grammar over the context of punctuation."""

from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.model.folder import Resource
from macaon_spacy.plain import plain
from macaon_spacy.stages.stage import Stage


class GrammarStage(Stage):
    """A stage that runs a character grammar, the model's or the user's."""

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

    def cuts(self, text: str) -> list[int]:
        """Where the second sentence starts, and each later one."""
        text, origin = plain(text)
        cuts: list[int] = self.resource("sentences").kernel.cuts(text, "break")
        return [origin[cut] for cut in cuts] if origin else cuts

    def _run(self, data: LatticeData) -> LatticeData:
        if self.is_done(data) or not data.text:
            return data.stamped(self.name)
        return data.stamped(self.name, bounds=(0, *self.cuts(data.text), len(data.text)), segmented=True)
