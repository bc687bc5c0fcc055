"""NIST CTM: `file channel start duration word [confidence]`. A lattice is written as its best path."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby
from math import isnan

from macaon_spacy.errors import MacaonError
from macaon_spacy.formats.flat import FlatArc, bare, flattened, key, number
from macaon_spacy.formats.graph import WordGraph, is_word
from macaon_spacy.formats.options import Options
from macaon_spacy.formats.source import NUMBER, Item, Lines, Source, fields_of, real
from macaon_spacy.lattice.data import LatticeData

_FIRST_CHANNELS = ("1", "A")


def detect(source: Source) -> bool:
    time = r"(\d+([.,]\d*)?|\*)"
    return source.mostly(rf"\S+\s+\S+\s+{time}\s+{time}\s+\S+(\s+({NUMBER}|NA)(\s+\S+){{0,2}})?", ";;")


def read(source: Source) -> Iterator[Item]:
    lines = (line for line in source.lines() if line[1] and not line[1].lstrip().startswith(";;"))
    for (file, channel), run in groupby(lines, lambda line: [*fields_of(line[1]), ""][:2]):
        name = file if channel in _FIRST_CHANNELS else f"{file}-{channel}"
        yield Item(name, partial(_lattice, list(run), {"file": file, "channel": channel}, source.options))


def _lattice(lines: Lines, attributes: dict[str, str], options: Options) -> LatticeData:
    graph, state = WordGraph(options), 0
    fork: tuple[int, int] | None = None  # the states around the alternatives being read
    for line, text in lines:
        fields = fields_of(text)
        if not 5 <= len(fields) <= 8:
            raise MacaonError(f"line {line}: expected `file channel start duration word confidence`; correct the line")
        word = fields[4]
        if word == "<ALT_BEGIN>" and fork is None:
            fork = (state, graph.new_state())
        elif word in ("<ALT>", "<ALT_END>") and fork is not None:
            graph.add(state, fork[1], None)
            state, fork = (fork[0], fork) if word == "<ALT>" else (fork[1], None)
        elif word in ("<ALT_BEGIN>", "<ALT>", "<ALT_END>"):
            raise MacaonError(f"line {line}: {word} is out of place; alternatives open, close, and do not nest")
        elif word != "@":
            state = _add_word(graph, state, fields, line)
    if fork is not None:
        raise MacaonError(f"line {lines[-1][0]}: the alternatives are not closed; add <ALT_END>")
    return graph.lattice(0, {state: 0.0})._replace(markup={"macaon": {"attributes": attributes}})


def _add_word(graph: WordGraph, state: int, fields: list[str], line: int) -> int:
    word, target = fields[4], graph.new_state()
    start, duration = (real(each, line, "seconds") for each in fields[2:4])
    confidence = real(fields[5], line, "a confidence") if fields[5:6] not in ([], ["NA"]) else None
    is_optional = len(word) > 2 and word[0] + word[-1] == "()"
    text = re.sub(r"\\(.)", r"\1", word[1:-1] if is_optional else word) if is_word(word) else None
    attributes = dict(zip(("kind", "speaker"), fields[6:], strict=False))
    graph.add(
        state, target, text, 0.0, (start, round(start + duration, 6)), attributes=attributes, confidence=confidence
    )
    if is_optional:
        graph.add(state, target, None)
    return target


def write(lattices: Iterable[LatticeData], options: Options) -> Iterator[str]:
    """The confidence is the recogniser's own, else the posterior of that word at that time."""
    for flat in flattened(lattices, options, as_tokens=True):
        given = flat.data.markup.get("macaon", {}).get("attributes", {})
        place = f"{key(given.get('file', flat.name))} {key(given.get('channel', '1'))}"
        rivals: dict[str | None, list[tuple[FlatArc, float]]] = defaultdict(list)
        for arc, posterior in zip(flat.arcs, flat.posteriors(), strict=True):
            rivals[arc.word].append((arc, posterior))
        for arc in (arc for arc in flat.best_paths(1)[0] if arc.word is not None):
            if isnan(arc.start) or isnan(arc.end):
                raise MacaonError(
                    f"{flat.name} has no times for {arc.word!r}, and CTM needs them; write another format"
                )
            confidence, middle = flat.score(arc, "confidence"), (arc.start + arc.end) / 2
            if confidence is None:
                confidence = min(
                    1.0, round(sum(p for other, p in rivals[arc.word] if other.start <= middle <= other.end), 4)
                )
            word = re.sub(r"[\\;]|^[(@]|^<(?=ALT)", r"\\\g<0>", bare(arc.word))
            yield f"{place} {number(arc.start)} {number(round(arc.end - arc.start, 6))} {word} {number(confidence)}\n"
