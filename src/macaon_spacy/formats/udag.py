"""SxPipe's unfolded DAG: one arc on each line. It has no weights."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from macaon_spacy.errors import MacaonError
from macaon_spacy.formats.flat import flattened
from macaon_spacy.formats.graph import WordGraph
from macaon_spacy.formats.options import Options
from macaon_spacy.formats.source import Item, Lines, Source, whole
from macaon_spacy.formats.sxpipe import Labels, add_form, comment_end
from macaon_spacy.lattice.data import LatticeData

_BEGIN, _END = "##DAG BEGIN", "##DAG END"


def detect(source: Source) -> bool:
    return _BEGIN in source.head_lines


def read(source: Source) -> Iterator[Item]:
    lines: Lines | None = None
    count = 0
    for line, text in source.lines():
        text = text.strip(" \t")
        if text == _BEGIN and lines is None:
            lines, count = [], count + 1
        elif text == _END and lines is not None:
            yield Item(source.numbered(count), partial(_lattice, lines, source.options))
            lines = None
        elif text in (_BEGIN, _END) or (lines is None and text and not text.startswith(("#", "//"))):
            raise MacaonError(
                f"line {line}: each sentence must lie between `{_BEGIN}` and `{_END}`; add the missing one"
            )
        elif lines is not None and text and not text.startswith(("#", "//")):
            lines.append((line, text))
    if lines is not None:
        raise MacaonError(f"the last sentence has no `{_END}`: the file is cut off; write it again")


def _lattice(lines: Lines, options: Options) -> LatticeData:
    graph, states = WordGraph(options), []
    for line, text in lines:
        first, last = re.match(r"(\S+)\s+", text), re.match(r"(\S+)\s+", text[::-1])
        label = text[first.end() : len(text) - last.end()] if first and last else ""
        at = comment_end(label, 0, line) if label.startswith("{") else 0
        form, _, annotation = label[at:].strip().partition(" [|")
        if not (first and last and form):
            raise MacaonError(f"line {line}: expected a state, a form and a state; correct the line")
        is_quoted = len(form) > 2 and form[0] == form[-1] and form[0] in "'\""
        states += [whole(first[1], line), whole(last[1][::-1], line)]
        comment = label[1 : at - 1] if at else ""
        add_form(
            graph, states[-2], states[-1], form[1:-1] if is_quoted else form, comment, annotation.removesuffix("|]")
        )
    return graph.lattice(min(states, default=0), {max(states, default=0): 0.0})


def write(lattices: Iterable[LatticeData], options: Options) -> Iterator[str]:
    for count, flat in enumerate(flattened(lattices, options), 1):
        labels = Labels(flat, count)
        arcs = dict.fromkeys(f"{arc.source + 1}\t{_unquoted(labels.of(arc))} \t{arc.target + 1}" for arc in flat.arcs)
        yield "\n".join([_BEGIN, *arcs, _END, ""])


def _unquoted(label: str) -> str:
    """A form that opens with a quote gets a backslash, or it would be taken for a quoted one."""
    return re.sub(r"""(^| )(['"]\S+['"])$""", r"\1\\\2", label)
