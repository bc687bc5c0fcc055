"""Floors under the figures of docs/benchmarks.md, by the tool that measured them."""

import importlib

import pytest

import macaon_spacy

FLOORS = {
    "tagging": {
        "sequoia.tokens": 99.6,
        "sequoia.pos": 97.2,
        "sequoia.lemma": 97.5,
        "sequoia.morph": 95.5,
        "sequoia.sents": 91,
        "gsd.pos": 95.5,
        "gsd.sents": 97,
        "rhapsodie.pos": 96,
        "parisstories.pos": 96,
    },
    "cases": {"passed": 85},
    "chunks": {"sound": 95, "links": 96},
}
ACCURATE_FLOORS = {
    "tagging": {"sequoia.pos": 98, "sequoia.sents": 95.7, "gsd.pos": 96.3, "rhapsodie.pos": 97, "parisstories.pos": 97},
    "compounds": {"f1": 80},
    "entities": {"names": 83, "dates": 95},
    "cases": {"passed": 90},
}
SYNTAX_FLOORS = {"given": 84, "raw": 82.5, "uas": 90}
NOISY_FLOORS = {"repaired": 91, "none.pos": 97.2, "lower.pos": 96.5, "upper.pos": 95.5, "unaccented.pos": 96}
NOISY_FLOORS |= {f"{kind}.lemma": 95 for kind in ("lower", "upper", "unaccented")}


@pytest.fixture
def measure(shared, monkeypatch):
    monkeypatch.syspath_prepend(shared / "tools")
    return importlib.import_module("measure")


@pytest.mark.parametrize("name", FLOORS)
def test_text(name, measure, nlp, shared):
    figures = getattr(measure, name)(nlp, shared / "corpora", "dev")
    assert {key: figures[key] for key, floor in FLOORS[name].items() if figures[key] < floor} == {}


def test_noisy_text(measure, shared):
    noisy = macaon_spacy.load("noisy")
    figures = measure.typos(noisy, shared / "corpora", "dev") | measure.damaged(noisy, shared / "corpora", "dev")
    assert figures["harmed"] <= 0.2
    assert {key: figures[key] for key, floor in NOISY_FLOORS.items() if figures[key] < floor} == {}


@pytest.mark.parametrize("name", ACCURATE_FLOORS)
def test_accurate(name, measure, shared):
    figures = getattr(measure, name)(macaon_spacy.load("accurate"), shared / "corpora", "dev")
    assert {key: figures[key] for key, floor in ACCURATE_FLOORS[name].items() if figures[key] < floor} == {}


def test_trees_and_dependencies(measure, shared):
    figures = measure.trees(macaon_spacy.load("syntax"), shared / "corpora", "dev")
    assert {key: figures[key] for key, floor in SYNTAX_FLOORS.items() if figures[key] < floor} == {}


def test_word_errors_on_real_lattices(measure, speech, shared):
    figures = measure.prompts(speech, shared / "corpora", "dev")
    assert figures["wer_read"] <= 39.5
    assert figures["wer"] <= figures["wer_read"]


def test_word_errors_among_homophones(measure, speech, shared):
    assert measure.homophones(speech, shared / "corpora", "dev")["wer"] <= 5.5
