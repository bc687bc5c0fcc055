"""A level as a plain list of word arcs, for the writers of lattice formats."""

from collections.abc import Iterable, Iterator
from math import isnan, nan
from typing import NamedTuple

from macaon_spacy.errors import MacaonError
from macaon_spacy.formats.options import Options
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.tables import Tables
from macaon_spacy.lattice.validation import LEVELS, MORPHO, NONE


class FlatArc(NamedTuple):
    source: int
    target: int
    word: str | None
    weight: float
    start: float = nan  # seconds
    end: float = nan
    tag: str | None = None
    note: int = NONE


class Flat(NamedTuple):
    """One sentence. Its arcs are sorted by source, and go forward from state 0 to the last state."""

    name: str
    arcs: list[FlatArc]
    states: int
    data: LatticeData

    def score(self, arc: FlatArc, name: str) -> float | None:
        values = self.data.scores.get(name, ())
        return None if not 0 <= arc.note < len(values) or isnan(values[arc.note]) else float(values[arc.note])


def sentence_name(data: LatticeData, sentence: int) -> str:
    if data.name is not None and data.sentence_count == 1:
        return data.name
    return "-".join(filter(None, [data.name, data.sentence_id(sentence)]))


def written_rank(data: LatticeData, options: Options) -> int:
    ranks = [LEVELS.index(options.level)] if options.level else range(MORPHO, -1, -1)
    rank = next((rank for rank in ranks if data.complete_level(rank)), None)
    if rank is None:
        level = f"{options.level} level" if options.level else "tokens"
        raise MacaonError(f"{data.name or 'the input'} has no {level} to write; annotate it first")
    return rank


def flattened(lattices: Iterable[LatticeData], options: Options) -> Iterator[Flat]:
    """Each arc has the form of its segment, and above the lexical level its tag."""
    for data in lattices:
        if not data.sentence_count:
            continue
        rank, tables = written_rank(data, options), Tables(data.top)
        table = tables.ranks[rank]
        for sentence, (_, _, first, last, states, _) in enumerate(table.sentences.tolist()):
            labels = {NONE: (None, nan, nan, None)}
            for index in table.segments_of(sentence):
                row = table.segment(index)
                times = (row.start, row.end) if data.timed else (nan, nan)
                labels[index] = (tables.form(rank, index), *times, table.strings[row.stype] if rank == MORPHO else None)  # type: ignore[assignment]
            arcs = [
                FlatArc(source, target, labels[index][0], weight, *labels[index][1:], note)
                for weight, source, target, index, note in table.arcs[first:last].tolist()
            ]
            yield Flat(sentence_name(data, sentence), arcs, states, data)


def number(value: float) -> str:
    """The shortest spelling that reads back as the same number."""
    return repr(value + 0.0).removesuffix(".0")
