"""Saves a stage's tables with the pipeline, so that it gives the same results in any later release."""

from collections.abc import Iterable
from pathlib import Path
from typing import Self

import srsly

from macaon_spacy.errors import MacaonError
from macaon_spacy.model.folder import Resource, open_resource
from macaon_spacy.stages.stage import Stage


class StoresTables:
    """On disk, a folder with one file for each table. As bytes, a msgpack map of the same files."""

    _stage: Stage

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        for name in self._stage.tables:
            self._stage.resource(name).table.save(Path(path, f"{name}.bin"))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        self._stage.resources = {name: open_resource(path, name) for name in self._stage.tables}
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return bytes(srsly.msgpack_dumps({name: self._stage.resource(name).table.to_bytes() for name in self._stage.tables}))

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        source = f"the stored {self._stage.name}"
        try:
            tables = srsly.msgpack_loads(data)
            contents = {name: bytes(memoryview(tables[name])) for name in self._stage.tables}
        except (ValueError, KeyError, TypeError):
            raise MacaonError(f"{source} is damaged, or is another component; save the pipeline again") from None
        self._stage.resources = {name: Resource.from_bytes(name, content, source) for name, content in contents.items()}
        return self
