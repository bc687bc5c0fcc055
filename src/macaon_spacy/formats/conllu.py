"""CoNLL-U: the best analysis."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from math import isnan

from macaon_spacy.errors import MacaonError
from macaon_spacy.formats.flat import sentence_name
from macaon_spacy.formats.options import Options
from macaon_spacy.lattice.analysis import Analysis, ud_tag
from macaon_spacy.lattice.data import LatticeData

_SPACE_ESCAPES = str.maketrans({" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n"})


def write(lattices: Iterable[LatticeData], options: Options) -> Iterator[str]:
    names: Counter[str] = Counter()
    for data in lattices:
        analysis = Analysis.of(data)
        if analysis is None:
            if data.text and not data.text.isspace():
                raise MacaonError(f"{data.name or 'the input'} has no tokens to write; annotate it first")
            continue
        writer, sentences = _Writer(analysis), analysis.tokens["sentence"].tolist()
        for sentence, words in groupby(range(len(analysis.words)), lambda at: sentences[analysis.words[at].token]):  # noqa: B023
            name = re.sub(r"[\s/]+", "_", _cell(sentence_name(data, sentence)))
            names[name] += 1
            yield f"# sent_id = {name}{f'~{names[name]}' if names[name] > 1 else ''}\n" + writer.sentence(list(words))


def _cell(text: str | None) -> str:
    return unicodedata.normalize("NFC", " ".join((text or "").split())) or "_"


class _Writer:
    """There is no parser here, but the format wants a tree: a word hangs from the head of its chunk, and
    the heads from the first verb, all by the unspecified relation `dep`.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._words = analysis, analysis.words
        self._starts, self._ends = analysis.starts_and_ends
        self._heads: dict[int, int] = {}
        self._marks: dict[int, list[str]] = {}
        for kind, groups in (("Chunk", analysis.chunks()), ("Compound", analysis.compounds())):
            for label, depth, start, end, head in groups:
                for word in range(start, end):
                    if word != head and (kind == "Chunk" or word not in self._heads):
                        self._heads[word] = head
                    if depth == 0 or kind == "Compound":
                        self._marks.setdefault(word, []).append(f"{kind}={'I' if word > start else 'B'}-{_value(label)}")

    def sentence(self, numbers: list[int]) -> str:
        free = [at for at in numbers if at not in self._heads] or numbers
        tags = [ud_tag(self._words[at].tag or "") for at in free]
        root = next((at for wanted in (("VERB", "AUX"), ("NOUN", "PROPN")) for at, tag in zip(free, tags, strict=True) if tag in wanted), free[0])
        text, lines, first = "", [], numbers[0]
        for token, group in groupby(numbers, lambda at: self._words[at].token):
            parts = list(group)
            form, misc = _cell(self._analysis.text[self._starts[token] : self._ends[token]]), self._misc(token)
            if parts[-1] == numbers[-1]:
                misc = [each for each in misc if each != "SpaceAfter=No"]
            text += form + ("" if "SpaceAfter=No" in misc else " ")
            if len(parts) > 1:
                lines.append([f"{parts[0] - first + 1}-{parts[-1] - first + 1}", form, *"_______", "|".join(sorted(misc)) or "_"])
                misc = []
            for at in parts:
                word = self._words[at]
                pos = ud_tag(word.tag) if word.tag else "_"
                head = 0 if at == root else self._heads.get(at, root) - first + 1
                relation = "root" if at == root else "punct" if pos == "PUNCT" else "dep"
                columns = (word.form if len(parts) > 1 else form, word.lemma, pos, word.tag, word.feats, str(head), relation)
                lines.append([str(at - first + 1), *map(_cell, columns), "_", "|".join(sorted(misc + self._marks.get(at, []))) or "_"])
        return f"# text = {_cell(text)}\n" + "".join("\t".join(line) + "\n" for line in lines) + "\n"

    def _misc(self, token: int) -> list[str]:
        is_last = token + 1 == len(self._starts)
        gap = self._analysis.text[self._ends[token] : None if is_last else self._starts[token + 1]]
        spaces = re.sub(r"[^ \t\r\n]", lambda match: r"\s" if match[0].isspace() else "", gap).translate(_SPACE_ESCAPES)
        misc = ["SpaceAfter=No"] if not spaces else [] if spaces == r"\s" else [f"SpacesAfter={spaces}"]
        if self._analysis.data.timed:
            start, end = self._analysis.tokens.item(token)[:2]
            misc += [f"Align{name}={round(1000 * time)}" for name, time in (("Begin", start), ("End", end)) if not isnan(time)]
        return misc


def _value(text: str) -> str:
    return re.sub(r"[\s|]", "_", text)
