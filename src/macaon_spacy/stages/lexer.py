"""maca_lexer: every grouping of tokens into lexical units."""

from collections.abc import Iterable
from pathlib import Path
from typing import cast

from macaon_spacy._kernels.lexer import group
from macaon_spacy.errors import located
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.validation import LEX, PRELEX
from macaon_spacy.model.folder import Resource, open_resource
from macaon_spacy.model.units import pack_units
from macaon_spacy.stages.entries import Entry, UnitMaker, read_entries
from macaon_spacy.stages.stage import Stage, required_level
from macaon_spacy.stages.tokenizer import Tokenizer


class Lexer(Stage):
    name = "maca_lexer"
    tables = ("units", "entries")
    previous = Tokenizer

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        return data.complete_level(LEX) is not None

    def add_entries(self, entries: Iterable[Entry]) -> None:
        stored = [Entry(*entry) for entry in self.resource("entries").table.facts["entries"]]
        self.resources["entries"] = self._compile([*stored, *entries])

    def _load(self, name: str) -> Resource:
        if name != "entries":
            return super()._load(name)
        if self.settings["entries"] is None:
            return self._compile([])
        entries = read_entries(Path(self.settings["entries"]))
        with located(self.settings["entries"]):
            return self._compile(entries)

    def _compile(self, entries: list[Entry]) -> Resource:
        units = {}
        if entries:
            lexicon, hmm = (open_resource(self.settings["model"], name).kernel for name in ("lexicon", "transitions"))
            contractions = self.resource("units").table.facts["contractions"]
            units = UnitMaker(cast(Tokenizer, self._feeder), lexicon, hmm, contractions).user_units(entries)
        return Resource.from_bytes("entries", pack_units(units, {}, entries=entries), "the user's entries")

    def _prepared(self, data: LatticeData) -> LatticeData:
        return data if Tokenizer.is_done(data) else cast(Tokenizer, self._feeder).segmenting(data)

    def _run(self, data: LatticeData) -> LatticeData:
        model, user = self.resource("units").kernel, self.resource("entries").kernel
        return self._with_level(data, group(required_level(data, PRELEX), model, user, self._is_caseless(data)))
