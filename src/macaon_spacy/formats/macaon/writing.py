"""Writes lattices a sentence at a time, inside the user's document if they came from one."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain, islice
from math import inf, isnan
from typing import Any
from warnings import warn

from macaon_spacy.formats.flat import number
from macaon_spacy.formats.macaon.frame import DECLARATION, documents
from macaon_spacy.formats.macaon.markup import CORPUS, VERSION
from macaon_spacy.formats.macaon.spelling import INDENT, attributes, element, opening, quoted, text_element
from macaon_spacy.formats.options import Options
from macaon_spacy.lattice.data import NOTHING, LatticeData
from macaon_spacy.lattice.tables import ID_PREFIXES, Rank, Tables
from macaon_spacy.lattice.validation import LEVELS, NONE, WHOLE


def write(lattices: Iterable[LatticeData], options: Options) -> Iterator[str]:
    remaining = documents(lattices)
    first = list(islice(remaining, 2))
    is_corpus = len(first) != 1
    yield DECLARATION + (f"<{CORPUS}>\n" if is_corpus else "")
    for document in chain(first, remaining):
        if is_corpus and "frame" in document[0].markup:
            warn(
                f"the document {document[0].name} shares its output with others, so what precedes its root is left "
                "out and its identifiers may clash; write it to a file of its own",
                stacklevel=2,
            )
        for data in document:
            frame = data.markup.get("frame", NOTHING)
            yield frame.get("before", "")[frame.get("root_start", 0) if is_corpus else 0 :]
            yield from _LatticeWriter(data).pieces(frame)
            yield frame.get("after", "")
        yield "\n"
    yield f"</{CORPUS}>\n" if is_corpus else ""


def _weight(value: float) -> str:
    return f' w="{number(value)}"' if value else ""


def _if_known(name: str, value: float) -> str:
    return "" if isnan(value) else f' {name}="{number(value)}"'


class _LatticeWriter:
    def __init__(self, data: LatticeData) -> None:
        self._data, self._ranks = data, Tables(data.top).ranks
        self._ids = self._unique_ids()
        # The same few words and tags come back all through a lattice.
        self._attributes = cache(attributes)

    def _unique_ids(self) -> dict[int, list[str]]:
        """Identifiers that came with the input stay; ours give way to them. They are quoted."""
        given = {
            rank: [table.strings[at] for at in table.segments["id"].tolist()] for rank, table in self._ranks.items()
        }
        taken = set(chain.from_iterable(given.values()))

        def free(name: str) -> str:
            while name in taken:
                name += "_"
            return f'"{name}"'

        return {
            rank: [
                free(f"{ID_PREFIXES[rank]}{at}") if name is None else quoted(name) for at, name in enumerate(names, 1)
            ]
            for rank, names in given.items()
        }

    def pieces(self, frame: Mapping[str, Any]) -> Iterator[str]:
        data, kept = self._data, self._data.markup.get("macaon", NOTHING)
        own = attributes(
            xmlns="" if frame.get("in_namespace") else None,
            version=str(VERSION),
            name=data.name,
            unit="second" if data.timed else "character",
            scales=" ".join(map(number, data.markup.get("scales", ()))) or None,
        )
        yield f"<macaon{opening('macaon', own, kept, prefixes=frame.get('prefixes'))[0]}>\n"
        for at, stamp in enumerate(data.stamps):
            of_stamp = data.markup.get("stamps", NOTHING).get(str(at))
            yield element(1, "macaon_stamp", attributes(**stamp._asdict()), (), of_stamp)
        content = list(reversed(kept.get("content", ())))

        def foreign(position: float) -> Iterator[str]:
            while content and content[-1][0] <= position:
                yield f"{INDENT}{content.pop()[1]}\n"

        yield from foreign(0)
        if (data.text == "" and not data.sentence_count) or (data.top is None and not data.segmented):
            yield text_element(1, "", data.text or "", data.markup.get("text"))
        for sentence in range(data.sentence_count if data.top or data.segmented else 0):
            yield from foreign(sentence)
            yield self._sentence(sentence)
        yield from foreign(inf)
        yield "</macaon>"

    def _sentence(self, sentence: int) -> str:
        data, children = self._data, []
        kept = data.markup.get("sentences", NOTHING).get(str(sentence), NOTHING)
        if data.text is not None:
            start, end = data.bounds[sentence : sentence + 2]
            children.append(text_element(2, f' offset="{start}"', data.text[start:end], kept.get("text")))
        for rank, table in self._ranks.items():
            *_, first_arc, last_arc, states, extra = table.sentences.item(sentence)
            extras = table.extra(extra)
            if states or extras or table.segments_of(sentence):
                segments = [self._segment(rank, table, index) for index in table.segments_of(sentence)]
                parts = [element(3, "segments", "", segments, extras.get("segments"))]
                if states:
                    parts.append(self._automaton(rank, table.arcs[first_arc:last_arc].tolist(), states, extras))
                children.append(element(2, "section", f' type="{LEVELS[rank]}"', parts, extras.get("section")))
        return element(1, "sentence", attributes(id=data.sentence_id(sentence)), children, kept.get("sentence"))

    def _segment(self, rank: int, table: Rank, index: int) -> str:
        row, strings, children = table.segment(index), table.strings, []
        kept = table.extra(row.extra)
        for at, elements in enumerate(table.sequences(row)):
            lines = []
            for place, each in enumerate(elements):
                own = f" segref={self._ids[each.rank][each.segment]}{_weight(each.weight)}"
                own += (' head="yes"' if each.head else "") + (f' part="{each.part}"' if each.part else "")
                own += "" if each.form == NONE else self._attributes(form=strings[each.form])
                lines.append(element(6, "elt", own, (), kept.get(f"s{at}e{place}") if kept else None))
            children.append(element(5, "sequence", "", lines, kept.get(f"s{at}") if kept else None))
        for at, (weight, word, tag, lemma, feats) in enumerate(table.readings(row)):
            own = "" if word == WHOLE else f' word="{word + 1}"'
            own += self._attributes(tag=tag, lemma=lemma, feats=feats) + _weight(weight)
            children.append(element(5, "reading", own, (), kept.get(f"r{at}") if kept else None))
        own = f" id={self._ids[rank][index]}"
        own += self._attributes(type=strings[row.type], stype=strings[row.stype], form=strings[row.form])
        own += _if_known("start", row.start) + _if_known("end", row.end - (not self._data.timed))
        return element(4, "segment", own, children, kept.get("."))

    def _automaton(self, rank: int, arcs: list[Any], states: int, kept: dict[str, Any]) -> str:
        ids, noted, lines = self._ids[rank], self._data.markup.get("arcs", NOTHING), []
        for weight, source, target, segment, note in arcs:
            label = "" if segment == NONE else f" i={ids[segment]}"
            own = f' o="{source}" d="{target}"{label} w="{number(weight)}"'
            for name, scores in self._data.scores.items():
                if 0 <= note < len(scores):
                    own += _if_known(name, scores.item(note))
            lines.append(element(5, "trans", own, (), noted.get(str(note)) if noted else None))
        children = [
            element(4, "start", ' n="0"', (), kept.get("start")),
            element(4, "accept", f' n="{states - 1}"', (), kept.get("accept")),
            element(4, "ltrans", "", lines, kept.get("ltrans")),
        ]
        return element(3, "fsm", f' n="{len(arcs)}"', children, kept.get("fsm"))
