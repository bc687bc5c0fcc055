"""The formats, by name. A format's module has `detect`, `read` or `write`, and is imported when it is needed."""

from importlib import import_module
from pathlib import PurePath
from typing import Any, NamedTuple

from macaon_spacy.errors import MacaonError
from macaon_spacy.formats.options import flag
from macaon_spacy.formats.source import Source

COMPRESSED = (".gz", ".bz2", ".xz")


class Format(NamedTuple):
    module: str
    extensions: tuple[str, ...] = ()
    is_read: bool = True
    is_written: bool = True

    @property
    def code(self) -> Any:
        return import_module(f"macaon_spacy.formats.{self.module}")


# In the order of detection. Plain text is what no other format claims.
FORMATS = {
    "macaon": Format("macaon", (".xml",)),
    "slf": Format("slf", (".slf", ".lat")),
    "conllu": Format("conllu", (".conllu",), is_read=False),
    "text": Format("text", (".txt",)),
}
READ = [name for name, each in FORMATS.items() if each.is_read]
WRITTEN = [name for name, each in FORMATS.items() if each.is_written]


def _extension(file_name: str) -> str:
    path = PurePath(file_name.lower())
    return (path.with_suffix("") if path.suffix in COMPRESSED else path).suffix


def _named(name: str, choices: list[str], verb: str) -> Any:
    if name not in choices:
        raise MacaonError(f"cannot {verb} the format {name!r}; choose one of {', '.join(choices)}")
    return FORMATS[name].code


def reader_for(source: Source, name: str | None, file_name: str) -> Any:
    if name is not None:
        return _named(name, READ, "read")
    name = next(each for each in READ if FORMATS[each].code.detect(source))
    claimed = next((each for each in READ if _extension(file_name) in FORMATS[each].extensions), "text")
    if name == "text" and claimed != "text" and source.head_lines:
        raise MacaonError(
            f"its name suggests the format {claimed}, but it does not start like that or any other lattice format; "
            f"name its format with --from (or format=): {', '.join(READ)}"
        )
    if name == "text" and source.head.count("\0") > len(source.head) / 100:
        raise MacaonError(f"it is binary; convert it to a text format, or name its encoding with {flag('encoding')}")
    return FORMATS[name].code


def format_of_output(name: str | None, file_name: str) -> str:
    by_extension = (each for each in WRITTEN if _extension(file_name) in FORMATS[each].extensions)
    return name or next(by_extension, "macaon")


def writer_for(name: str | None, file_name: str) -> Any:
    return _named(format_of_output(name, file_name), WRITTEN, "write")
