"""maca_ner: named entities, by a CRF over the best word sequences. They are segments over tokens, on no arc."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, lru_cache
from math import exp

from macaon_spacy._kernels.additions import moved_onto
from macaon_spacy._kernels.hypotheses import Hypotheses
from macaon_spacy._kernels.level import Level
from macaon_spacy._kernels.paths import arc_posteriors
from macaon_spacy.labelling.reading import sentences_of
from macaon_spacy.labelling.views import entity_view, matrix
from macaon_spacy.lattice.additions import ENTITY, PROBABILITY, Addition, NewToken, added_to
from macaon_spacy.lattice.building import attributes_extra
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.tables import Rank
from macaon_spacy.lattice.validation import NONE, PRELEX, Rows
from macaon_spacy.model.crf import BEGIN, kind_of
from macaon_spacy.model.folder import Resource
from macaon_spacy.stages.labeller import Labeller, Lookups
from macaon_spacy.stages.patterns import Patterns
from macaon_spacy.stages.stage import required_level

_BEAM = 7.0
_LEAST_PROBABILITY = 0.05

# The sentence, the tokens, and the label.
_Entity = tuple[int, tuple[int, ...], str]


class Ner(Labeller):
    name = "maca_ner"
    tables = ("entity_crf", "caseless_entity_crf", "known_names", "lexicon")

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        """It has no level of its own, and may have found nothing, so only its stamp tells."""
        return data.top is not None and any(stamp.module == Ner.name for stamp in data.stamps)

    @cached_property
    def _patterns(self) -> Patterns:
        return self._helper(Patterns)

    def _prepared(self, data: LatticeData) -> LatticeData:
        if data.top is None or data.top.rank == PRELEX:
            data = data if Patterns.is_done(data) else self._patterns.keeping_tokens(data)
        return super()._prepared(data)

    def _run(self, data: LatticeData) -> LatticeData:
        atoms = required_level(data, PRELEX)
        if self.is_done(data) and any(ENTITY in attributes for _, attributes in Rank(atoms).marked()):
            return data.stamped(self.name)
        lookups: Lookups = self._derived()
        is_caseless = self._is_caseless(data) or (self.settings["caseless"] is None and (data.text or "").islower())
        crf = self.resource("caseless_entity_crf" if is_caseless else "entity_crf")
        hypotheses = self._hypotheses(data, lookups.tags, float("inf") if data.text is None else _BEAM)
        sentences = sentences_of(hypotheses, lookups.tags, with_patterns=True)
        if is_caseless:
            sentences = sentences._replace(forms=list(map(str.lower, sentences.forms)))
        columns = entity_view(lookups.words, lookups.phrases["known_names"], sentences)
        scores = crf.kernel.scores(matrix(columns, crf.table), sentences.bounds)
        additions = list(_additions(atoms, _probabilities(hypotheses, crf, scores)))
        assert data.top is not None
        return data.stamped(self.name, top=moved_onto(data.top, added_to(atoms, additions)) if additions else data.top)


def _probabilities(hypotheses: Hypotheses, crf: Resource, scores: Rows) -> dict[_Entity, float]:
    """Of each entity, given that its tokens were said: it is averaged over the word sequences that have them."""
    labels, path = crf.table.texts("labels"), hypotheses.words["atom"].tolist()
    is_entity = [label.startswith(BEGIN) for label in labels]
    found: dict[_Entity, float] = defaultdict(float)
    wordings: dict[int, list[tuple[float, float, set[int]]]] = defaultdict(list)
    for weight, sentence, first, last in hypotheses.sequences.tolist():
        share = exp(max(-50, weight - wordings[sentence][0][0])) if wordings[sentence] else 1.0
        wordings[sentence].append((weight, share, set(path[first:last])))
        automaton, pieces = crf.kernel.decode(scores[first:last], _BEAM)
        spans = pieces.tolist()
        for piece, posterior in zip(
            automaton.arcs["segment"].tolist(), arc_posteriors(automaton).tolist(), strict=True
        ):
            start, end, label = spans[piece]
            if is_entity[label]:
                tokens = tuple(dict.fromkeys(path[first + start : first + end]))
                found[sentence, tokens, kind_of(labels[label])] += share * posterior
    return {
        entity: mass / sum(share for _, share, said in wordings[entity[0]] if said.issuperset(entity[1]))
        for entity, mass in found.items()
    }


@lru_cache(maxsize=1000)
def _extra(label: str, percent: int) -> str | None:
    return attributes_extra({ENTITY: label, PROBABILITY: f"{percent / 100:g}"})


def _additions(atoms: Level, probabilities: dict[_Entity, float]) -> Iterator[Addition]:
    segments = atoms.array("segments")
    for (sentence, tokens, label), probability in probabilities.items():
        if probability >= _LEAST_PROBABILITY:
            start, end = segments.item(tokens[0])[0], segments.item(tokens[-1])[1]
            token = NewToken(None, label, start, end, _extra(label, min(100, round(100 * probability))), tokens)
            yield Addition(sentence, NONE, NONE, 0.0, (token,))
