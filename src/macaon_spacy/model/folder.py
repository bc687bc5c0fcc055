"""A model is a folder of tables. Each is opened when first needed, once for the whole process."""

from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from macaon_spacy._kernels.agreement import Agreement
from macaon_spacy._kernels.cascade import Cascade
from macaon_spacy._kernels.lexer import Units
from macaon_spacy._kernels.lexicon import Lexicon
from macaon_spacy._kernels.ngrams import Ngrams
from macaon_spacy._kernels.scanner import Scanner
from macaon_spacy._kernels.transitions import Transitions
from macaon_spacy.model.table import Table

# The name of each table: its kind, and the kernel that runs it.
TABLES: dict[str, tuple[str, Any]] = {
    "sentences": ("scanner", Scanner),
    "tokens": ("scanner", Scanner),
    "units": ("units", Units),
    "entries": ("units", Units),
    "lexicon": ("lexicon", Lexicon),
    "transitions": ("transitions", Transitions),
    "agreement": ("agreement", Agreement),
    "ngrams": ("ngrams", Ngrams),
    "chunks": ("cascade", Cascade),
}


class Resource:
    """A table with its kernel, which checked it."""

    def __init__(self, name: str, table: Table) -> None:
        self.name, self.table = name, table
        self.kernel = TABLES[name][1](table)

    @classmethod
    def from_bytes(cls, name: str, data: bytes, source: str) -> "Resource":
        return cls(name, Table(data, TABLES[name][0], source))

    def __reduce__(self) -> tuple[Any, ...]:
        return Resource, (self.name, self.table)


def shipped(*parts: str) -> Path:
    """A file or folder of the French model's package."""
    return Path(str(files("macaon_spacy._french")), *parts)


def open_resource(folder: str | Path | None, name: str) -> Resource:
    """The table of that name in `folder`, or in the shipped model."""
    path = (shipped("fr") if folder is None else Path(folder)) / f"{name}.bin"
    status = path.stat() if path.exists() else None
    return _open(path, name, status and (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=32)
def _open(path: Path, name: str, _identity: object) -> Resource:
    return Resource(name, Table.open(path, TABLES[name][0]))
