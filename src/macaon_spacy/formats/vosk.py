"""Vosk results, with or without alternatives. Each final result is an utterance."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from macaon_spacy.formats.hypotheses import Hypothesis, factored
from macaon_spacy.formats.json_values import checked, finite, has_keys, objects, timed_word, untimed_words
from macaon_spacy.formats.options import Options
from macaon_spacy.formats.source import Item, Source
from macaon_spacy.lattice.data import LatticeData


def detect(source: Source) -> bool:
    is_short_result = has_keys(source, "text") and len(source.head) < 60_000
    has_result = is_short_result or has_keys(source, "alternatives", "result", "partial")
    return has_result and not has_keys(source, "segments")


def read(source: Source) -> Iterator[Item]:
    results = [each for each in objects(source) if not (isinstance(each, dict) and "partial" in each)]
    for count, result in enumerate(results, 1):
        key = source.numbered(count) if len(results) > 1 else None
        yield Item(key, partial(checked, partial(_lattice, result, source.options), "a Vosk result"))


def _lattice(result: Any, options: Options) -> LatticeData:
    hypotheses, alternatives = [], result.get("alternatives", [result])
    for each in alternatives:
        words = list(map(timed_word, each["result"])) if "result" in each else untimed_words(each["text"])
        score = finite(each.get("confidence"))  # a log score, despite its name
        if score is None and len(alternatives) > 1:
            raise ValueError("an alternative has no confidence")
        hypotheses.append(Hypothesis(words, score or 0.0))
    return factored(hypotheses, options)
