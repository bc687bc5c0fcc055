"""Writes lattices a sentence at a time, inside the user's document if they came from one."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from math import inf, isnan
from typing import Any
from warnings import warn

from lxml import etree

from macaon_spacy.formats.flat import number
from macaon_spacy.formats.macaon.frame import DECLARATION, documents
from macaon_spacy.formats.macaon.markup import CORPUS, VERSION, Element, Leftover, new_element, restore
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


def _weight(value: float) -> str | None:
    return number(value) if value else None


class _LatticeWriter:
    def __init__(self, data: LatticeData) -> None:
        self._data, self._ranks = data, Tables(data.top).ranks
        self._strings = {rank: [*table.strings, None] for rank, table in self._ranks.items()}
        self._ids = self._unique_ids()
        self._leftovers: list[tuple[Element, Leftover]] = []

    def _unique_ids(self) -> dict[int, list[str]]:
        """Identifiers that came with the input stay; ours give way to them."""
        given = {
            rank: [self._strings[rank][at] for at in table.segments["id"].tolist()]
            for rank, table in self._ranks.items()
        }
        taken = set(chain.from_iterable(given.values()))

        def free(name: str) -> str:
            while name in taken:
                name += "_"
            return name

        return {
            rank: [free(f"{ID_PREFIXES[rank]}{at}") if name is None else name for at, name in enumerate(names, 1)]
            for rank, names in given.items()
        }

    def pieces(self, frame: Mapping[str, Any]) -> Iterator[str]:
        data, kept = self._data, self._data.markup.get("macaon", NOTHING)
        values = {"version": str(VERSION), "name": data.name, "unit": "second" if data.timed else "character"}
        values["scales"] = " ".join(map(number, data.markup.get("scales", ()))) or None
        root = new_element(None, "macaon", values)
        restore(root, {"attributes": kept.get("attributes", {})})
        opening = etree.tostring(etree.Element("macaon", root.attrib, frame.get("prefixes")), encoding="unicode")
        yield opening.replace("<macaon", '<macaon xmlns=""' if frame.get("in_namespace") else "<macaon", 1)[:-2] + ">\n"
        for at, stamp in enumerate(data.stamps):
            element = new_element(None, "macaon_stamp", stamp._asdict())
            yield self._finished(element, data.markup.get("stamps", NOTHING).get(str(at)))
        content = list(reversed(kept.get("content", ())))

        def foreign(position: float) -> Iterator[str]:
            while content and content[-1][0] <= position:
                yield f"  {content.pop()[1]}\n"

        yield from foreign(0)
        if (data.text == "" and not data.sentence_count) or (data.top is None and not data.segmented):
            yield self._finished(new_element(None, "text", {}, data.text), data.markup.get("text"))
        for sentence in range(data.sentence_count if data.top or data.segmented else 0):
            yield from foreign(sentence)
            yield self._sentence(sentence)
        yield from foreign(inf)
        yield "</macaon>"

    def _keep(self, element: Element, kept: Leftover | None) -> Element:
        if kept:
            self._leftovers.append((element, kept))
        return element

    def _finished(self, element: Element, kept: Leftover | None) -> str:
        etree.indent(self._keep(element, kept), level=1)
        while self._leftovers:
            restore(*self._leftovers.pop())
        return f"  {etree.tostring(element, encoding='unicode')}\n"

    def _sentence(self, sentence: int) -> str:
        data = self._data
        kept = data.markup.get("sentences", NOTHING).get(str(sentence), NOTHING)
        element = new_element(None, "sentence", {"id": data.sentence_id(sentence)})
        if data.text is not None:
            start, end = data.bounds[sentence : sentence + 2]
            self._keep(new_element(element, "text", {"offset": str(start)}, data.text[start:end]), kept.get("text"))
        for rank, table in self._ranks.items():
            *_, first_arc, last_arc, states, extra = table.sentences.item(sentence)
            extras = table.extra(extra)
            if states or extras or table.segments_of(sentence):
                section = self._keep(new_element(element, "section", {"type": LEVELS[rank]}), extras.get("section"))
                segments = self._keep(new_element(section, "segments", {}), extras.get("segments"))
                for index in table.segments_of(sentence):
                    self._segment(segments, rank, table, index)
                if states:
                    self._automaton(section, rank, table.arcs[first_arc:last_arc].tolist(), states, extras)
        return self._finished(element, kept.get("sentence"))

    def _segment(self, parent: Element, rank: int, table: Rank, index: int) -> None:
        row, strings = table.segment(index), self._strings[rank]
        kept = table.extra(row.extra)
        values = {
            "id": self._ids[rank][index],
            "type": strings[row.type],
            "stype": strings[row.stype],
            "form": strings[row.form],
        }
        for name, value in (("start", row.start), ("end", row.end - (not self._data.timed))):
            values[name] = None if isnan(value) else number(value)
        segment = self._keep(new_element(parent, "segment", values), kept.get("."))
        for at, elements in enumerate(table.sequences(row)):
            sequence = self._keep(new_element(segment, "sequence", {}), kept.get(f"s{at}"))
            for place, each in enumerate(elements):
                values = {"segref": self._ids[each.rank][each.segment], "w": _weight(each.weight)}
                values |= {"head": "yes" if each.head else None, "part": str(each.part) if each.part else None}
                self._keep(
                    new_element(sequence, "elt", {**values, "form": strings[each.form]}), kept.get(f"s{at}e{place}")
                )
        for at, (weight, word, tag, lemma, feats) in enumerate(table.readings(row)):
            values = {"word": None if word == WHOLE else str(word + 1), "tag": tag, "lemma": lemma, "feats": feats}
            self._keep(new_element(segment, "reading", {**values, "w": _weight(weight)}), kept.get(f"r{at}"))

    def _automaton(self, section: Element, rank: int, arcs: list[Any], states: int, kept: dict[str, Any]) -> None:
        fsm = self._keep(new_element(section, "fsm", {"n": str(len(arcs))}), kept.get("fsm"))
        self._keep(new_element(fsm, "start", {"n": "0"}), kept.get("start"))
        self._keep(new_element(fsm, "accept", {"n": str(states - 1)}), kept.get("accept"))
        ltrans, noted = (
            self._keep(new_element(fsm, "ltrans", {}), kept.get("ltrans")),
            self._data.markup.get("arcs", NOTHING),
        )
        for weight, source, target, segment, note in arcs:
            values = {"o": str(source), "d": str(target), "i": None if segment == NONE else self._ids[rank][segment]}
            values["w"] = number(weight)
            for name, scores in self._data.scores.items():
                if 0 <= note < len(scores) and not isnan(score := scores.item(note)):
                    values[name] = number(score)
            self._keep(new_element(ltrans, "trans", values), noted.get(str(note)))
