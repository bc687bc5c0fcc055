"""The compounds that a corpus marks, in PARSEME's format, and the lists of phrases that are drawn from corpora."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import log
from typing import NamedTuple

from macaon_spacy.lattice.analysis import UD_TAGS
from macaon_spacy.model.units import Unit, UnitReading, Words, pack_units
from macaon_spacy.training.treebank import Word

_MARK = re.compile(r"(?:^|;)(\d+)(?::([^;]*))?")
# Of a nominal collocation, by the first letter of each word's tag; ADP counts as P.
_COLLOCATION = re.compile(r"NA|AN|NN|NPD?N")
_LEAST_COUNT, _STRONG = 3, 40.0


class Span(NamedTuple):
    start: int
    end: int
    label: str


def outermost(spans: Iterable[Span]) -> list[Span]:
    """Of two that cross, the first."""
    kept: list[Span] = []
    for span in sorted(spans, key=lambda each: (each.start, -each.end)):
        kept += [span] * (not kept or span.start >= kept[-1].end)
    return kept


def compounds_of(sentence: list[Word]) -> list[Span]:
    """The outermost contiguous expressions that are neither verbs nor names."""
    members: dict[str, tuple[str, list[int]]] = {}
    for at, word in enumerate(sentence):
        for number, label in _MARK.findall(word.expressions):
            if label.split("|")[1:2] == ["MWE"] or number in members:
                members.setdefault(number, (label.split("|")[0], []))[1].append(at)
    return outermost(
        Span(run[0], run[-1] + 1, _tag_of(sentence, run, tag))
        for tag, run in members.values()
        if run[-1] - run[0] + 1 == len(run) > 1
    )


def _tag_of(sentence: list[Word], run: list[int], given: str) -> str:
    """The corpus gives none to an expression of regular syntax, and calls its conjunctions pronouns."""
    first, last = sentence[run[0]].tag, sentence[run[-1]].tag
    if given in UD_TAGS and (given, last) != ("PRON", "SCONJ"):
        return given
    head = next((sentence[at].tag for at in run if sentence[at].head not in run), first)
    if last in ("ADP", "SCONJ"):
        return last
    if first == "ADP" or head not in ("NOUN", "PROPN", "ADJ", "PRON"):
        return "ADV"
    return "NOUN" if head == "PROPN" else head


def phrase_table(sentences: Sequence[tuple[Words, list[Span]]]) -> bytes:
    """The marked phrases under their commonest label. The weight says how surely their words make one."""
    labels: dict[Words, Counter[str]] = defaultdict(Counter)
    for words, spans in sentences:
        for start, end, label in spans:
            labels[words[start:end]][label] += 1
    prefixes, seen = {key[:length] for key in labels for length in range(1, len(key) + 1)}, Counter[Words]()
    for words, _ in sentences:
        for start in range(len(words)):
            end = start + 1
            while end <= len(words) and words[start:end] in prefixes:
                seen[words[start:end]] += 1
                end += 1
    units = {}
    for key, counts in sorted(labels.items()):
        [(label, count)] = counts.most_common(1)
        odds = log((count + 1) / (max(0, seen[key] - count) + 0.5))
        units[key] = Unit([UnitReading(label, None, None, max(-3, min(3, odds)))])
    return pack_units(units, {})


def collocation_table(sentences: Iterable[Sequence[tuple[str, str]]]) -> bytes:
    """Nominal phrases of (lower-case word, tag), in two classes by the log-likelihood of their ends (Dunning, 1993)."""
    found = Counter(phrase for sentence in sentences for phrase in _candidates(sentence))
    firsts, lasts, total = Counter[str](), Counter[str](), found.total()
    for (words, _), count in found.items():
        firsts[words[0]] += count
        lasts[words[-1]] += count
    units = {}
    for (words, tags), count in sorted(found.items()):
        if count >= _LEAST_COUNT:
            score = log_likelihood(count, firsts[words[0]], lasts[words[-1]], total)
            units[words] = Unit([UnitReading("strong" if score > _STRONG else "weak", None, None, 0.0)], tags)
    return pack_units(units, {})


def _candidates(sentence: Sequence[tuple[str, str]]) -> Iterator[tuple[Words, Words]]:
    letters = "".join({"NOUN": "N", "ADJ": "A", "ADP": "P", "DET": "D"}.get(tag, "x") for _, tag in sentence)
    for start in range(len(sentence)):
        if match := _COLLOCATION.match(letters, start):
            words, tags = zip(*sentence[start : match.end()], strict=True)
            yield words, tags


def log_likelihood(both: int, first: int, last: int, total: int) -> float:
    cells = [(both, first, last), (first - both, first, total - last), (last - both, total - first, last)]
    cells.append((total - first - last + both, total - first, total - last))
    return 2 * sum(count * log(count * total / (row * column)) for count, row, column in cells if count > 0)
