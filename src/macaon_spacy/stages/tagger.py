"""maca_tagger: a second-order HMM over the lattice of lexical units."""

from math import inf
from typing import Any

from macaon_spacy._kernels.level import Level
from macaon_spacy._kernels.tagger import tag
from macaon_spacy.errors import MacaonError
from macaon_spacy.lattice import search
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.tables import Tables
from macaon_spacy.lattice.validation import LEX, MORPHO
from macaon_spacy.stages.lexer import Lexer
from macaon_spacy.stages.stage import Stage, required_level

_BEAM = 4.0
_WIDEST_BEAM = 100.0


class Tagger(Stage):
    name = "maca_tagger"
    tables = ("lexicon", "transitions")
    previous = Lexer

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        if not 0 <= self.settings["input_scale"] <= 1e6:
            raise MacaonError(f"{self.name}: input_scale is {self.settings['input_scale']}; give one from 0 to 1e6")

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        return data.complete_level(MORPHO) is not None

    def _run(self, data: LatticeData) -> LatticeData:
        beam, nbest = self.settings["beam"], self.settings["nbest"]
        if nbest in (None, search.ALL):
            default = self._default_beam if nbest is None else inf
            return data.stamped(
                self.name, top=self._tag(data, [default if beam is None else beam] * data.sentence_count)
            )
        return self._with_level(data, self._tag_best(data, nbest, inf if beam is None else beam))

    @property
    def _default_beam(self) -> float:
        """The scale stretches the gaps between the input's words, so the beam grows with it."""
        return _BEAM + max(1.0, float(self.settings["input_scale"]))

    def _tag_best(self, data: LatticeData, count: int, limit: float) -> Level:
        """The whole product with the HMM can be huge, so each sentence's beam widens until it holds the n best."""
        beams = [min(self._default_beam, limit)] * data.sentence_count
        unsure = set(range(data.sentence_count))
        while True:
            level = self._tag(data, beams)
            tables = Tables(level)
            unsure = {at for at in unsure if beams[at] < limit and not _holds_best(tables, at, beams[at], count)}
            if not unsure:
                return level
            for at in unsure:
                beams[at] = min(limit, 1.5 * beams[at] if beams[at] < _WIDEST_BEAM else inf)

    def _tag(self, data: LatticeData, beams: list[float]) -> Level:
        lexicon, hmm = self.resource("lexicon").kernel, self.resource("transitions").kernel
        return tag(
            required_level(data, LEX), lexicon, hmm, self.settings["input_scale"], beams, self._is_caseless(data)
        )


def _holds_best(tables: Tables, sentence: int, beam: float, count: int) -> bool:
    automaton = tables.ranks[MORPHO].level.automaton(sentence)
    assert automaton is not None
    paths, weights = search.distinct_paths(tables, MORPHO, automaton, count), automaton.arcs["weight"]
    return len(paths) == count and weights[paths[-1]].sum() >= weights[paths[0]].sum() - beam
