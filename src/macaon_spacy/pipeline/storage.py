"""Saves a stage's tables with the pipeline, so that it gives the same results in any later release."""

from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Self

import srsly

from macaon_spacy.errors import MacaonError
from macaon_spacy.model.folder import Resource, open_resource
from macaon_spacy.stages.stage import Stage

_FOR_TOKENS = ("sentences", "tokens")
_FOR_TAGS = (*_FOR_TOKENS, "units", "lexicon", "transitions")
# What a stage takes from its model to build the levels that it lacks, and to cut words.
_BORROWED = {
    "maca_segmenter": (),
    "maca_tokenizer": _FOR_TOKENS,
    "maca_patterns": _FOR_TOKENS,
    "maca_speller": _FOR_TOKENS,
    "maca_ner": (*_FOR_TAGS, "patterns"),
}


def _borrowed(stage: Stage) -> list[str]:
    return [name for name in _BORROWED.get(stage.name, _FOR_TAGS) if name not in stage.tables]


class StoresTables:
    """On disk, a folder with one file for each table. As bytes, a msgpack map of the same files.

    A stage of a user's model also stores the tables that it borrows, or it would fall back on the French ones.
    """

    _stages: tuple[Stage, ...]

    def _use(self, tables: Mapping[str, Resource]) -> None:
        """Take these as the model."""
        self._stages = tuple(type(stage)(**stage.settings | {"model": tables}) for stage in self._stages)

    def _resources(self) -> dict[str, Resource]:
        borrowed = {
            name: open_resource(model, name)
            for stage in self._stages
            if (model := stage.settings["model"]) is not None
            for name in _borrowed(stage)
            if isinstance(model, Mapping) or Path(model, f"{name}.bin").exists()
        }
        return borrowed | {name: stage.resource(name) for stage in self._stages for name in stage.tables}

    def _names(self, stored: Collection[str]) -> tuple[list[str], list[str]]:
        """The tables that it must have, and the borrowed ones among those `stored`."""
        own = [name for stage in self._stages for name in stage.tables]
        return own, [name for stage in self._stages for name in _borrowed(stage) if name in stored and name not in own]

    def _restore(self, stored: Collection[str], load: Callable[[str], Resource]) -> Self:
        own, borrowed = self._names(stored)
        tables = {name: load(name) for name in (*own, *borrowed)}
        if borrowed:
            self._use(tables)
        for stage in self._stages:
            stage.resources = {name: tables[name] for name in stage.tables}
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        resources = self._resources()
        for name, resource in resources.items():
            resource.table.save(Path(path, f"{name}.bin"))
        for name in set(self._names(_stored_in(path))[1]) - resources.keys():  # of a pipeline saved here before
            Path(path, f"{name}.bin").unlink()

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        return self._restore(_stored_in(path), lambda name: open_resource(path, name))

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return bytes(srsly.msgpack_dumps({name: each.table.to_bytes() for name, each in self._resources().items()}))

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        source = f"the stored {self._stages[-1].name}"
        try:
            tables = srsly.msgpack_loads(data)
            contents = {name: bytes(memoryview(tables[name])) for names in self._names(tables) for name in names}
        except (ValueError, KeyError, TypeError):
            raise MacaonError(f"{source} is damaged, or is another component; save the pipeline again") from None
        return self._restore(contents, lambda name: Resource.from_bytes(name, contents[name], source))


def _stored_in(folder: str | Path) -> set[str]:
    return {path.stem for path in Path(folder).glob("*.bin")}
