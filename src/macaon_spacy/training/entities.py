"""Trains the CRFs for named entities: one for text, and one for words without case or punctuation."""

import json
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from macaon_spacy._kernels.hypotheses import Hypotheses
from macaon_spacy.decoding import read_text
from macaon_spacy.errors import MacaonError
from macaon_spacy.labelling.phrases import PhraseList
from macaon_spacy.labelling.reading import sentences_of
from macaon_spacy.labelling.views import Sentences, entity_view
from macaon_spacy.labelling.words import WordColumns
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.validation import MORPHO
from macaon_spacy.model.crf import BEGIN, INSIDE
from macaon_spacy.model.folder import Resource
from macaon_spacy.model.units import Words
from macaon_spacy.stages.stage import required_level
from macaon_spacy.training.crf import Examples, Settings, train_crf, window
from macaon_spacy.training.expressions import Span, outermost, phrase_table

_NEAR = range(-2, 3)
TEMPLATES = [
    *window("lower", _NEAR),
    *window("tag", _NEAR),
    *window("shape", _NEAR),
    *window("categories", (-1, 0, 1)),
    *("form[0]", "prefix2[0]", "prefix3[0]", "prefix4[0]", "suffix1[0]", "suffix2[0]", "suffix3[0]", "suffix4[0]"),
    *("lower[-1] lower[0]", "lower[0] lower[1]", "lower[-2] lower[-1]", "lower[1] lower[2]"),
    *("lower[-1] shape[0]", "shape[0] lower[1]", "lower[-2] lower[-1] shape[0]", "shape[-1] lower[0] shape[1]"),
    *("shape[-1] shape[0]", "shape[0] shape[1]", "shape[-1] shape[0] shape[1]", "shape[0] tag[0]"),
    *("tag[-1] tag[0]", "tag[0] tag[1]", "tag[-1] tag[0] tag[1]", "lower[-1] tag[0]", "tag[0] lower[1]"),
    *("categories[0] shape[0] frequency[0]", "categories[0] shape[0] shape[1]", "categories[-1] shape[-1] shape[0]"),
    *("pattern[0] pattern_place[0]", "pattern[1] pattern_place[1]", "pattern[-1] pattern_place[-1]"),
    *("pattern[0] pattern_place[0] lower[0]", "pattern[1] pattern_place[1] lower[0]"),
    *("name[0] name_place[0] name_strength[0]", "name[0] name_place[0] shape[0]"),
    *("name[1] name_place[1]", "name[-1] name_place[-1]"),
    *("role_elsewhere[0]", "role_elsewhere[0] categories[0]", "before_elsewhere[0]", "opener_elsewhere[0]"),
]
SETTINGS = Settings(l1=0.05, l2=0.2, rounds=80, fewest=2)
_FOLDS = 4


class Article(NamedTuple):
    text: str
    # In characters.
    entities: list[Span]


class Tagged(NamedTuple):
    sentences: Sentences
    # In words.
    entities: list[Span]


def read_articles(path: Path, labels: Mapping[str, str]) -> Iterator[Article]:
    """JSON Lines with a `text` and its `entities` as [start, end, label]. Nested ones are left out."""
    for number, line in enumerate(read_text(path).splitlines(), 1):
        try:
            if line.strip():
                text, marks = str((given := json.loads(line))["text"]), given["entities"]
                spans = [Span(int(start), int(end), labels.get(label, str(label))) for start, end, label in marks]
                if not all(0 <= start < end <= len(text) for start, end, _ in spans):
                    raise ValueError
                yield Article(text, outermost(spans))
        except (ValueError, KeyError, TypeError):
            raise MacaonError(
                f'{path}: line {number}: expected a JSON object with a "text" and, inside it, "entities" as '
                "[start, end, label]; correct the line"
            ) from None


def tagged(data: LatticeData, entities: list[Span], tags: list[str]) -> Tagged:
    hypotheses = Hypotheses(required_level(data, MORPHO), tags, 1, 0.0)
    atoms = hypotheses.cats.chain()[0].array("segments")[hypotheses.words["atom"]]
    starts, ends = atoms["start"].tolist(), atoms["end"].tolist()
    spans = (Span(bisect_right(ends, start), bisect_left(starts, end), label) for start, end, label in entities)
    return Tagged(sentences_of(hypotheses, tags, True), outermost(each for each in spans if each.start < each.end))


def as_spoken(data: LatticeData) -> LatticeData:
    """The same sentences at the same offsets, in lower case and with spaces for punctuation."""
    text = data.text or ""
    is_kept: Callable[[int], bool] = (
        lambda at: (
            text[at].isalnum()
            or (  # noqa: E731
                text[at] in "'’-" and text[at - 1 : at].isalnum() and text[at + 1 : at + 2].isalnum()
            )
        )
    )
    spoken = "".join(character.lower()[0] if is_kept(at) else " " for at, character in enumerate(text))
    return LatticeData(text=spoken, bounds=data.bounds, segmented=True)


def entity_tables(
    written: list[Tagged], spoken: list[Tagged], lexicon: Resource, settings: Settings = SETTINGS
) -> dict[str, bytes]:
    words = WordColumns(lexicon.kernel)
    phrases = [_phrases(each, words) for each in written]

    def names_outside(fold: int) -> PhraseList:
        others = [each for at, each in enumerate(phrases) if at * _FOLDS // len(phrases) != fold]
        return PhraseList(Resource.from_bytes("known_names", phrase_table(others), "the names").kernel)

    # An article only gets to see the names of other months, as a new text will.
    names = list(map(names_outside, range(_FOLDS)))

    def trained(articles: list[Tagged]) -> bytes:
        examples = [
            Examples(
                entity_view(words, names[at * _FOLDS // len(articles)], each.sentences),
                each.sentences.bounds,
                _labels(each),
            )
            for at, each in enumerate(articles)
        ]
        return train_crf(examples, TEMPLATES, settings)

    return {
        "known_names": phrase_table(phrases),
        "entity_crf": trained(written),
        "caseless_entity_crf": trained(spoken),
    }


def _phrases(article: Tagged, words: WordColumns) -> tuple[Words, list[Span]]:
    lower = tuple(words.of(article.sentences.forms)[1])
    return lower, [span for span in article.entities if not any(map(str.isdigit, lower[span.start : span.end]))]


def _labels(article: Tagged) -> list[str]:
    labels = ["O"] * len(article.sentences.forms)
    for start, end, label in article.entities:
        labels[start:end] = [BEGIN + label, *[INSIDE + label] * (end - start - 1)]
    for start, end in pairwise(article.sentences.bounds):
        if start < end and labels[start].startswith(INSIDE):  # the segmenter has cut an entity
            labels[start] = BEGIN + labels[start].removeprefix(INSIDE)
    return labels
