"""Lattices from and to files, in any format of the registry."""

import bz2
import gzip
import lzma
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from os import PathLike, fsdecode
from pathlib import Path
from typing import IO, Any

from macaon_spacy.decoding import opened
from macaon_spacy.errors import MacaonError, located
from macaon_spacy.files import replacing
from macaon_spacy.formats.options import Options
from macaon_spacy.formats.registry import reader_for, writer_for
from macaon_spacy.formats.source import Source
from macaon_spacy.lattice.data import LatticeData

File = str | PathLike[str] | IO[bytes]
_EXTENSIONS = re.compile(r"(?<=.)(\.[A-Za-z][A-Za-z0-9]{0,6})+$")
_COMPRESSORS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda stream: gzip.GzipFile("", "wb", 6, stream, mtime=0),  # no date, so equal content gives equal files
    ".bz2": lambda stream: bz2.open(stream, "wb"),  # noqa: SIM115
    ".xz": lambda stream: lzma.open(stream, "wb"),  # noqa: SIM115
}


def _raise(error: MacaonError) -> None:
    raise error from None


def read_lattices(
    file: File, format: str | None, options: Options, on_error: Callable[[MacaonError], None] = _raise
) -> Iterator[LatticeData]:
    """`on_error` gets the error of each bad lattice. If it returns, reading goes on with the next."""
    path = Path(fsdecode(file)) if isinstance(file, str | PathLike) else None
    place = path or getattr(file, "name", "the input")
    with ExitStack() as stack:
        with located(place):
            stream = stack.enter_context(opened(path)) if path else _binary(file)
            source = Source(stream, path and _EXTENSIONS.sub("", path.name), options)
            items = iter(reader_for(source, format, path.name if path else "").read(source))
        while True:
            with located(place):
                item = next(items, None)
            if item is None:
                return
            try:
                with located(place if item.key is None else f"{place}: utterance {item.key}"):
                    data = item.parse()
            except MacaonError as error:
                on_error(error)
            else:
                yield data if data.name is not None else data._replace(name=item.key or source.name)


def write_lattices(lattices: Iterable[LatticeData], file: File, format: str | None, options: Options) -> None:
    """In UTF-8, and compressed if the file's name says so."""
    path = Path(fsdecode(file)) if isinstance(file, str | PathLike) else None
    writer = writer_for(format, path.name if path else "")
    with ExitStack() as stack:
        stream = stack.enter_context(replacing(path)) if path else _binary(file)
        if path and path.suffix.lower() in _COMPRESSORS:
            stream = stack.enter_context(_COMPRESSORS[path.suffix.lower()](stream))
        for piece in writer.write(lattices, options):
            try:
                stream.write(piece.encode())
            except UnicodeEncodeError:
                raise MacaonError("the text has a lone surrogate, which this format cannot hold; write XML") from None


def _binary(stream: Any) -> IO[bytes]:
    if hasattr(stream, "encoding") and not hasattr(stream, "buffer"):
        raise MacaonError("a text stream was given; give a path, or a binary stream such as io.BytesIO")
    binary: IO[bytes] = getattr(stream, "buffer", stream)
    return binary
