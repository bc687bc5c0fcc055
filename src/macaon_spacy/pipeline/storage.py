"""Saves a stage's tables with the pipeline, so that it gives the same results in any later release."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Self

import srsly

from macaon_spacy.errors import MacaonError
from macaon_spacy.model.folder import Resource, open_resource
from macaon_spacy.stages.stage import Stage


class StoresTables:
    """On disk, a folder with one file for each table. As bytes, a msgpack map of the same files."""

    _stages: tuple[Stage, ...]

    def _resources(self) -> dict[str, Resource]:
        return {name: stage.resource(name) for stage in self._stages for name in stage.tables}

    def _restore(self, load: Callable[[str], Resource]) -> Self:
        for stage in self._stages:
            stage.resources = {name: load(name) for name in stage.tables}
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        for name, resource in self._resources().items():
            resource.table.save(Path(path, f"{name}.bin"))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        return self._restore(lambda name: open_resource(path, name))

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return bytes(srsly.msgpack_dumps({name: each.table.to_bytes() for name, each in self._resources().items()}))

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        source = f"the stored {self._stages[-1].name}"
        try:
            tables = srsly.msgpack_loads(data)
            contents = {name: bytes(memoryview(tables[name])) for stage in self._stages for name in stage.tables}
        except (ValueError, KeyError, TypeError):
            raise MacaonError(f"{source} is damaged, or is another component; save the pipeline again") from None
        return self._restore(lambda name: Resource.from_bytes(name, contents[name], source))
