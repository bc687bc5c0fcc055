"""maca_lexer: every grouping of tokens into lexical units."""

from pathlib import Path
from typing import cast

from macaon_spacy._kernels.lexer import group
from macaon_spacy._kernels.strings import Strings
from macaon_spacy.lattice.additions import without_corrections
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.validation import LEX, NONE, PRELEX
from macaon_spacy.model.folder import Resource, open_resource
from macaon_spacy.model.units import pack_units
from macaon_spacy.stages.entries import Entry, UnitMaker, check_entry, read_entries
from macaon_spacy.stages.stage import Stage, required_level
from macaon_spacy.stages.tokenizer import Tokenizer


class Lexer(Stage):
    name = "maca_lexer"
    tables = ("units", "entries")
    previous = Tokenizer
    # All the user's entries, from `add_entry` until their table is next needed: a loop of additions compiles it once.
    _pending: list[Entry] | None = None

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        return data.complete_level(LEX) is not None

    def add_entry(self, entry: Entry) -> None:
        check_entry(entry, self._unit_maker.tags)
        if self._pending is None or "entries" in self.resources:
            self._pending = [Entry(*stored) for stored in self.resource("entries").table.facts["entries"]]
            del self.resources["entries"]
        self._pending.append(entry)

    def _load(self, name: str) -> Resource:
        if name != "entries":
            return super()._load(name)
        entries = self._pending or []
        if not entries and self.settings["entries"] is not None:
            entries = read_entries(Path(self.settings["entries"]), self._unit_maker.tags)
        units = self._unit_maker.user_units(entries) if entries else {}
        return Resource.from_bytes("entries", pack_units(units, {}, entries=entries), "the user's entries")

    @property
    def _unit_maker(self) -> UnitMaker:
        lexicon, hmm = (open_resource(self.settings["model"], name).kernel for name in ("lexicon", "transitions"))
        contractions = self.resource("units").table.facts["contractions"]
        return UnitMaker(cast(Tokenizer, self._feeder), lexicon, hmm, contractions)

    def _prepared(self, data: LatticeData) -> LatticeData:
        return data if Tokenizer.is_done(data) else cast(Tokenizer, self._feeder).segmenting(data)

    def _run(self, data: LatticeData) -> LatticeData:
        atoms, model, user = required_level(data, PRELEX), self.resource("units"), self.resource("entries")
        if user.table.facts["entries"]:
            words = Strings.mapped(user.table, "words")
            atoms = without_corrections(atoms, lambda word: words.index(word) != NONE)
        return self._with_level(data, group(atoms, model.kernel, user.kernel, self._is_caseless(data)))
