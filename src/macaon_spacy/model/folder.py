"""A model is a folder of tables. Each is opened when first needed, once for the whole process."""

from collections.abc import Mapping
from functools import lru_cache
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import Any

from macaon_spacy.errors import MacaonError
from macaon_spacy.model.table import Table

# The name of each table: its kind, and the kernel that runs it.
TABLES = {
    "sentences": ("scanner", "scanner.Scanner"),
    "tokens": ("scanner", "scanner.Scanner"),
    "patterns": ("patterns", "patterns.Patterns"),
    "spelling_words": ("words", "words.Words"),
    "spelling_rules": ("rewrites", "corrector.Rewrites"),
    "units": ("units", "units.Units"),
    "entries": ("units", "units.Units"),
    "lexicon": ("lexicon", "lexicon.Lexicon"),
    "transitions": ("transitions", "transitions.Transitions"),
    "agreement": ("agreement", "agreement.Agreement"),
    "ngrams": ("ngrams", "ngrams.Ngrams"),
    "compound_crf": ("crf", "crf.Crf"),
    "known_compounds": ("units", "units.Units"),
    "collocations": ("units", "units.Units"),
    "entity_crf": ("crf", "crf.Crf"),
    "caseless_entity_crf": ("crf", "crf.Crf"),
    "known_names": ("units", "units.Units"),
    "sentence_crf": ("crf", "crf.Crf"),
    "chunks": ("cascade", "cascade.Cascade"),
    "grammars": ("grammars", "grammars.Grammars"),
    "leaf_crf": ("crf", "crf.Crf"),
    "leaf_compounds": ("units", "units.Units"),
    "span_crf": ("crf", "crf.Crf"),
    "head_crf": ("crf", "crf.Crf"),
    "relation_crf": ("crf", "crf.Crf"),
}


class Resource:
    """A table with its kernel, which checked it."""

    def __init__(self, name: str, table: Table) -> None:
        self.name, self.table = name, table
        module, kernel = TABLES[name][1].split(".")
        self.kernel: Any = getattr(import_module(f"macaon_spacy._kernels.{module}"), kernel)(table)

    @classmethod
    def from_bytes(cls, name: str, data: bytes, source: str) -> "Resource":
        return cls(name, Table(data, TABLES[name][0], source))

    def __reduce__(self) -> tuple[Any, ...]:
        return Resource, (self.name, self.table)


def shipped(*parts: str) -> Path:
    """A file or folder of the French model's package."""
    return Path(str(files("macaon_spacy._french")), *parts)


def profile_names() -> list[str]:
    return sorted(path.stem for path in shipped("configs").glob("*.cfg"))


def open_resource(folder: str | Path | Mapping[str, Resource] | None, name: str) -> Resource:
    """The table of that name in `folder`, or in the shipped model. A trained component holds its folder in memory."""
    if isinstance(folder, Mapping):
        if name not in folder:
            raise MacaonError(f"this component was saved without the table {name!r}; train it again")
        return folder[name]
    path = (shipped("fr") if folder is None else Path(folder)) / f"{name}.bin"
    status = path.stat() if path.exists() else None
    return _open(path, name, status and (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=32)
def _open(path: Path, name: str, _identity: object) -> Resource:
    return Resource(name, Table.open(path, TABLES[name][0]))
