"""Writes the sections of one level. Most of the time of a whole job is spent here."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from math import isnan
from typing import Any

from macaon_spacy.formats.flat import number
from macaon_spacy.formats.macaon.markup import Leftover
from macaon_spacy.formats.macaon.spelling import INDENT, attributes, element
from macaon_spacy.lattice.data import NOTHING, LatticeData
from macaon_spacy.lattice.tables import Rank
from macaon_spacy.lattice.validation import LEVELS, NONE, WHOLE

# The margins of a segment, of its children and of theirs. A transition is as deep as a segment's child.
_OUTER, _MIDDLE, _INNER = (INDENT * depth for depth in (4, 5, 6))
_number = lru_cache(maxsize=4096)(number)


def _weight(value: float) -> str:
    return f' w="{_number(value)}"' if value else ""


def _if_known(name: str, value: float) -> str:
    return "" if isnan(value) else f' {name}="{_number(value)}"'


@lru_cache(maxsize=1024)  # the segments of a sentence share their spans, from one level to the next
def _span(start: float, end: float) -> str:
    return _if_known("start", start) + _if_known("end", end)


class LevelWriter:
    """`element` can spell anything. The frequent elements do without it if they have nothing to keep or to escape."""

    def __init__(self, data: LatticeData, table: Rank, ids: Mapping[int, Sequence[str]]) -> None:
        self._data, self._table, self._ids, self._own_ids = data, table, ids, ids[table.level.rank]
        self._sequence_at, self._element_at, self._reading_at = (
            table.level.array(name).item for name in ("sequences", "elements", "readings")
        )
        strings = table.strings

        # The same few words and tags come back all through a lattice.
        @cache
        def spelled(names: str, *indices: int) -> str:
            return attributes(**dict(zip(names.split(), map(strings.__getitem__, indices), strict=True)))

        self._spelled = spelled

    def section(self, sentence: int) -> str | None:
        table = self._table
        first, last, *_, first_arc, last_arc, states, extra = table.sentences.item(sentence)
        kept = table.extra(extra)
        if not (states or kept or first < last):
            return None
        segments = list(map(self._segment, self._own_ids[first:last], table.segments[first:last].tolist()))
        parts = [element(3, "segments", "", segments, kept.get("segments"))]
        if states:
            parts.append(self._automaton(table.arcs[first_arc:last_arc].tolist(), states, kept))
        return element(2, "section", f' type="{LEVELS[table.level.rank]}"', parts, kept.get("section"))

    def _segment(self, identifier: str, row: tuple[Any, ...]) -> str:
        start, end, kind, stype, form, _, extra, first_sequence, last_sequence, first_reading, last_reading = row
        kept, children = None if extra == NONE else self._table.extra(extra), []
        for at in range(first_sequence, last_sequence):
            children.append(self._sequence(at, at - first_sequence, kept))
        for at in range(first_reading, last_reading):
            children.append(self._reading(at, kept.get(f"r{at - first_reading}") if kept else None))
        span = _span(start, end if self._data.timed else end - 1)
        own = f" id={identifier}{self._spelled('type stype form', kind, stype, form)}{span}"
        if kept or not own.isprintable():
            return element(4, "segment", own, children, kept.get(".") if kept else None)
        if children:
            return f"{_OUTER}<segment{own}>\n{''.join(children)}{_OUTER}</segment>\n"
        return f"{_OUTER}<segment{own}/>\n"

    def _sequence(self, index: int, place: int, kept: Leftover | None) -> str:
        (first, last), lines = self._sequence_at(index), []
        for at in range(first, last):
            weight, segment, form, rank, part, head = self._element_at(at)
            own = f" segref={self._ids[rank][segment]}"
            if weight:
                own += _weight(weight)
            if head:
                own += ' head="yes"'
            if part:
                own += f' part="{part}"'
            if form != NONE:
                own += self._spelled("form", form)
            if kept or not own.isprintable():
                lines.append(element(6, "elt", own, (), kept.get(f"s{place}e{at - first}") if kept else None))
            else:
                lines.append(f"{_INNER}<elt{own}/>\n")
        if kept or not lines:
            return element(5, "sequence", "", lines, kept.get(f"s{place}") if kept else None)
        return f"{_MIDDLE}<sequence>\n{''.join(lines)}{_MIDDLE}</sequence>\n"

    def _reading(self, index: int, kept: Leftover | None) -> str:
        weight, word, tag, lemma, feats = self._reading_at(index)
        own = "" if word == WHOLE else f' word="{word + 1}"'
        own += self._spelled("tag lemma feats", tag, lemma, feats) + _weight(weight)
        return element(5, "reading", own, (), kept) if kept or not own.isprintable() else f"{_MIDDLE}<reading{own}/>\n"

    def _automaton(self, arcs: list[Any], states: int, kept: Leftover) -> str:
        ids, noted, lines = self._own_ids, self._data.markup.get("arcs", NOTHING), []
        all_scores = list(self._data.scores.items())
        for weight, source, target, segment, note in arcs:
            label = "" if segment == NONE else f" i={ids[segment]}"
            own = f' o="{source}" d="{target}"{label} w="{_number(weight)}"'
            for name, scores in all_scores:
                if 0 <= note < len(scores):
                    own += _if_known(name, scores.item(note))
            if noted or not label.isprintable():
                lines.append(element(5, "trans", own, (), noted.get(str(note))))
            else:
                lines.append(f"{_MIDDLE}<trans{own}/>\n")
        children = [
            element(4, "start", ' n="0"', (), kept.get("start")),
            element(4, "accept", f' n="{states - 1}"', (), kept.get("accept")),
            element(4, "ltrans", "", lines, kept.get("ltrans")),
        ]
        return element(3, "fsm", f' n="{len(arcs)}"', children, kept.get("fsm"))
