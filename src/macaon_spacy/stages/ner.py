"""maca_ner: named entities, by a CRF over the best word sequences. They are segments over tokens, on no arc."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, lru_cache
from math import exp, inf

import numpy as np

from macaon_spacy._kernels.additions import moved_onto
from macaon_spacy._kernels.hypotheses import Hypotheses
from macaon_spacy._kernels.level import Level
from macaon_spacy._kernels.paths import arc_posteriors
from macaon_spacy.labelling.reading import sentences_of
from macaon_spacy.labelling.views import Columns, Sentences, entity_view, matrix
from macaon_spacy.lattice.additions import ENTITY, PROBABILITY, Addition, NewToken, added_to
from macaon_spacy.lattice.building import attributes_extra
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.tables import Rank
from macaon_spacy.lattice.validation import NONE, PRELEX, Rows
from macaon_spacy.model.crf import BEGIN, INSIDE, kind_of
from macaon_spacy.model.folder import Resource
from macaon_spacy.stages.labeller import Labeller, Lookups
from macaon_spacy.stages.patterns import Patterns
from macaon_spacy.stages.stage import required_level
from macaon_spacy.stages.tagger import Tagger

_BEAM = 5.0
_PATTERN_BONUS = 1.0
_AGREEMENT = 2.5  # the most that the other mentions of a word add to a label
_LEAST_PROBABILITY, _NEGLIGIBLE = 0.05, 0.01

# The sentence, the tokens, and the label.
_Entity = tuple[int, tuple[int, ...], str]


class Ner(Labeller):
    name = "maca_ner"
    wordings_in_text = 1  # its rivals differ in little but how contractions are read
    tables = ("entity_crf", "caseless_entity_crf", "known_names", "lexicon")

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        """It has no level of its own, and may have found nothing, so only its stamp tells."""
        return data.top is not None and any(stamp.module == Ner.name for stamp in data.stamps)

    @cached_property
    def _patterns(self) -> Patterns:
        return self._helper(Patterns)

    def _prepared(self, data: LatticeData) -> LatticeData:
        if Patterns.is_done(data):
            return super()._prepared(data)
        if data.top is None or not Tagger.is_done(data):
            is_bare = data.top is None or data.top.rank == PRELEX
            return self._prepared(self._patterns.keeping_tokens(data) if is_bare else self._feeder(data))
        matched = self._patterns.keeping_tokens(data._replace(top=required_level(data, PRELEX)))
        return matched._replace(top=moved_onto(data.top, required_level(matched, PRELEX)))

    def _run(self, data: LatticeData) -> LatticeData:
        atoms = required_level(data, PRELEX)
        if self.is_done(data) and any(ENTITY in attributes for _, attributes in Rank(atoms).marked()):
            return data.stamped(self.name)
        lookups: Lookups = self._derived()
        is_caseless = self._is_caseless(data) or (self.settings["caseless"] is None and (data.text or "").islower())
        crf = self.resource("caseless_entity_crf" if is_caseless else "entity_crf")
        hypotheses = self._hypotheses(data, lookups.tags, inf)
        sentences = sentences_of(hypotheses, lookups.tags, with_patterns=True)
        if is_caseless:
            sentences = sentences._replace(forms=list(map(str.lower, sentences.forms)))
        columns = entity_view(lookups.words, lookups.phrases["known_names"], sentences)
        scores = crf.kernel.scores(matrix(columns, crf.table), sentences.bounds)
        _agree(scores, columns, crf.table.texts("labels"))
        _heed_patterns(scores, sentences, crf.table.texts("labels"))
        additions = list(_additions(atoms, _probabilities(hypotheses, crf, scores)))
        assert data.top is not None
        return data.stamped(self.name, top=moved_onto(data.top, added_to(atoms, additions)) if additions else data.top)


def _heed_patterns(scores: Rows, sentences: Sentences, labels: list[str]) -> None:
    """A match whose label is an entity's, such as a date, gets a bonus: the corpus leaves some of them unmarked."""
    for start, end, label in sentences.patterns:
        if end > start + 1 and BEGIN + label.upper() in labels and INSIDE + label.upper() in labels:
            scores[start, labels.index(BEGIN + label.upper())] += _PATTERN_BONUS
            scores[start + 1 : end, labels.index(INSIDE + label.upper())] += _PATTERN_BONUS / (end - start - 1)


def _agree(scores: Rows, columns: Columns, labels: list[str]) -> None:
    """A name keeps its label through a text, so each mention of a capitalised word hears what the others say."""
    places = np.flatnonzero(columns["capital"])
    same_kind, mentions = _same_kind(tuple(labels)), scores[places]
    own = np.exp(mentions - mentions.max(axis=1, keepdims=True))
    own = own @ same_kind / own.sum(axis=1, keepdims=True)
    numbers: dict[int, int] = {}
    words = np.array([numbers.setdefault(word, len(numbers)) for word in columns["lower"][places].tolist()], int)
    counts = np.bincount(words)
    totals = np.zeros((len(counts), len(labels)))
    np.add.at(totals, words, own)
    scores[places] += _AGREEMENT * (totals[words] - own) / counts[words, None]


@lru_cache(maxsize=8)
def _same_kind(labels: tuple[str, ...]) -> Rows:
    return np.array([[kind_of(one) == kind_of(other) for one in labels] for other in labels], float)


def _probabilities(hypotheses: Hypotheses, crf: Resource, scores: Rows) -> dict[_Entity, float]:
    """Of each entity, given that its tokens were said: it is averaged over the word sequences that have them."""
    labels, path = crf.table.texts("labels"), hypotheses.words["atom"].tolist()
    sequences, ends = hypotheses.sequences.tolist(), hypotheses.sequences["end"]
    automaton, pieces = crf.kernel.decode(scores, _BEAM, [0, *ends.tolist()])
    posteriors = np.bincount(automaton.arcs["segment"], arc_posteriors(automaton), len(pieces))
    wanted = np.array([label.startswith(BEGIN) for label in labels])[pieces["label"]] & (posteriors > _NEGLIGIBLE)
    rivals: dict[int, list[int]] = defaultdict(list)
    for number, (_, sentence, _, _) in enumerate(sequences):
        rivals[sentence].append(number)
    shares = [exp(max(-50, weight - sequences[rivals[sentence][0]][0])) for weight, sentence, _, _ in sequences]
    said = [set(path[first:last]) if len(rivals[sentence]) > 1 else None for _, sentence, first, last in sequences]
    found: dict[_Entity, float] = defaultdict(float)
    numbers = np.searchsorted(ends, pieces["end"][wanted]).tolist()
    for number, (start, end, label), posterior in zip(
        numbers, pieces[wanted].tolist(), posteriors[wanted].tolist(), strict=True
    ):
        sentence, tokens = sequences[number][1], tuple(dict.fromkeys(path[start:end]))
        total = shares[number]
        if said[number] is not None:
            total = sum([shares[at] for at in rivals[sentence] if (words := said[at]) and words.issuperset(tokens)])
        found[sentence, tokens, labels[label].removeprefix(BEGIN)] += posterior * shares[number] / total
    return found


@lru_cache(maxsize=1000)
def _extra(label: str, percent: int) -> str | None:
    return attributes_extra({ENTITY: label, PROBABILITY: f"{percent / 100:g}"})


def _additions(atoms: Level, probabilities: dict[_Entity, float]) -> Iterator[Addition]:
    starts, ends = (atoms.array("segments")[name].tolist() for name in ("start", "end"))
    for (sentence, tokens, label), probability in probabilities.items():
        if probability >= _LEAST_PROBABILITY:
            extra = _extra(label, min(100, round(100 * probability)))
            token = NewToken(None, label, starts[tokens[0]], ends[tokens[-1]], extra, tokens)
            yield Addition(sentence, NONE, NONE, 0.0, (token,))
