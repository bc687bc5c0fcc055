"""Trains the CRF that finds compounds and tags together (Constant, Le Roux and Sigogne, 2013, section 5)."""

from collections.abc import Collection, Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from macaon_spacy.errors import MacaonError
from macaon_spacy.labelling.phrases import PhraseList
from macaon_spacy.labelling.views import Sentences, compound_view
from macaon_spacy.labelling.words import WordColumns, code, stem
from macaon_spacy.model.crf import BEGIN, INSIDE
from macaon_spacy.model.folder import Resource
from macaon_spacy.model.units import Words
from macaon_spacy.stages import entries
from macaon_spacy.training.crf import Examples, Settings, train_crf, window
from macaon_spacy.training.expressions import Span, compounds_of, phrase_table
from macaon_spacy.training.treebank import Word

_NEAR, _AFFIXES = range(-2, 3), range(1, 5)
# The paper's table IV, and after it what helps on our smaller corpus.
FAMILIES = {
    "basic": [
        *("lower[0]", "hyphen[0]", "digit[0]", "capitals[0]", "capital[0]"),
        *(f"{side}{length}[0]" for side in ("prefix", "suffix") for length in _AFFIXES),
        *("shape[0]", "shape[0] shape[-1]", "shape[0] shape[1]"),
    ],
    "endogenous": [
        *window("lower", (-2, -1, 1, 2)),
        *("form[0]", "lower[-1] lower[0]", "lower[-1] lower[1]", "lower[0] lower[1]"),
        *("suffix2[-1]", "suffix2[1]", "lower[-1] lower[0] lower[1]"),
    ],
    "tags": [
        *window("tag", _NEAR),
        *(f"tag[{one}] tag[{other}]" for one, other in ((0, 1), (1, 2), (-1, 1), (-1, 0), (-2, -1))),
        *(f"lower[{one}] tag[{other}]" for one, other in ((-1, 0), (0, -1), (0, 1), (1, 0))),
    ],
    "lexicon": [
        *window("class", _NEAR),
        *("compound_class[0]", "compound[0]", "compound[0] compound_place[0]", "compound_place[0]"),
        *("compound_structure[0]", "compound_structure[0] compound_place[0]"),
        *window("likely", (-1, 0, 1)),
        *("categories[0]", "categories[0] shape[0]", "likely[0] shape[0] frequency[0]", "top[0] suffix2[0]"),
        *("likely[0] lower[-1]", "likely[0] lower[1]", "lower[0] top[1]", "lower[0] top[-1]"),
        *("likely[0] top[1]", "likely[0] top[-1]", "lower[0] top[1] top[2]", "likely[0] top[-1] top[-2]"),
        *("listed[0] listed_strength[0] listed_place[0]", "listed_place[0] lower[0]"),
        *("known[0] known_place[0]", "known_strength[0] known_place[0] listed[0]"),
        *("known_strength[0] known_place[0]", "compound_place[0] compound[0] top[1]", "compound_place[0] lower[-1]"),
    ],
    "collocations": ["collocation[0] collocation_structure[0] collocation_place[0]"],
}
_FOLDS = 10
SETTINGS = Settings(dropout=0.3, l1=0.0, least=0.06)


class Corpus(NamedTuple):
    # The sentences that mark compounds, and those that only have tags.
    marked: list[list[Word]]
    unmarked: list[list[Word]]


def compound_tables(
    corpus: Corpus,
    families: Collection[str],
    resources: Mapping[str, Resource],
    maker: entries.UnitMaker,
    settings: Settings = SETTINGS,
) -> dict[str, bytes]:
    """`resources` has the lexicon, the units and the collocations."""
    for unknown in set(families) - FAMILIES.keys():
        raise MacaonError(f"there is no family of features {unknown!r}; choose among {', '.join(FAMILIES)}")
    if not families:
        raise MacaonError(f"compounds.features is empty; choose among {', '.join(FAMILIES)}")
    words = WordColumns(resources["lexicon"].kernel)
    lexicon, collocations = (PhraseList(resources[name].kernel) for name in ("units", "collocations"))
    phrases = [(stems(sentence), compounds_of(sentence)) for sentence in corpus.marked]

    def examples(sentences: list[list[Word]], seen: list[tuple[Words, list[Span]]], is_partial: bool) -> Examples:
        known = PhraseList(Resource.from_bytes("known_compounds", phrase_table(seen), "the compounds").kernel)
        given = as_given(sentences, maker if "tags" in families else None)
        labels = [label for sentence in sentences for label in _labels(sentence)]
        return Examples(compound_view(words, lexicon, known, collocations, given), given.bounds, labels, is_partial)

    # A sentence only gets to see the compounds of the other folds, or the CRF would take the list for complete.
    folds = [[at for at in range(len(phrases)) if at // 5 % _FOLDS == fold] for fold in range(_FOLDS)]
    parts = [
        examples([corpus.marked[at] for at in fold], [each for at, each in enumerate(phrases) if at not in held], False)
        for fold, held in zip(folds, map(set, folds), strict=True)
    ]
    templates = [template for family in FAMILIES if family in families for template in FAMILIES[family]]
    # The other treebanks teach tags, but their unmarked compounds cost recall, which the second CRF gives back.
    wider = [[*parts, examples(corpus.unmarked, phrases, True)]] if corpus.unmarked else []
    crf = train_crf([*wider, parts], templates, settings, shortest=2)
    return {"compound_crf": crf, "known_compounds": phrase_table(phrases)}


def lower_words(sentence: list[Word]) -> Words:
    return tuple(word.key.partition("\t")[0] for word in sentence)


def stems(sentence: list[Word]) -> Words:
    return tuple(stem(word.encode()).decode() for word in lower_words(sentence))


def as_given(sentences: list[list[Word]], maker: entries.UnitMaker | None) -> Sentences:
    """With the tagger's tags, if there is a `maker` to find them."""
    forms = ["".join((word.form, *word.key.partition("\t")[1:])) for sentence in sentences for word in sentence]
    tags = [code(tag) for sentence in sentences for tag in _tagged(sentence, maker)] if maker else [0] * len(forms)
    return Sentences(forms, [0, *accumulate(map(len, sentences))], np.array(tags, "i4"))


def _tagged(sentence: list[Word], maker: entries.UnitMaker) -> Words:
    words = [entries.Word(word.form, word.stype, word.key.partition("\t")[2]) for word in sentence]
    return maker.inner_tags(words, "", [()] * len(words))


def _labels(sentence: list[Word]) -> Iterator[str]:
    labels = [word.tag for word in sentence]
    for start, end, tag in compounds_of(sentence):
        labels[start:end] = [BEGIN + tag, *[INSIDE + tag] * (end - start - 1)]
    return iter(labels)
