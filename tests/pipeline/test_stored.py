"""What version 1 of each format stored must open whole in every later release. Never make these files again."""

import json
import pickle
from pathlib import Path

import pytest
import spacy
from pipeline.docs import annotations, hypotheses
from spacy.tokens import DocBin

STORED = Path(__file__).parents[1] / "stored" / "docs"


def as_json(value):
    return json.loads(json.dumps(value))


@pytest.fixture(scope="module")
def expected():
    return json.loads((STORED / "expected.json").read_text("utf-8"))


def test_docs(nlp, expected):
    text, call = DocBin().from_disk(STORED / "docs.spacy").get_docs(nlp.vocab)
    assert as_json([[annotations(doc), hypotheses(doc._.lattice)] for doc in (text, call)]) == expected
    assert (text[2]._.words, call[1]._.start_time, call._.lattice.name) == (["à", "le"], 0.25, "call")
    assert call._.lattice.stamps[0] == ("maca_tokenizer", "0.1.0", "1970-01-01T00:00:01Z")
    assert nlp(call)._.lattice[0]["prelex"].count_paths() == 2


def test_a_pickled_lattice(expected):
    assert as_json(hypotheses(pickle.loads((STORED / "lattice.pickle").read_bytes()))) == expected[0][1]


def test_a_saved_component():
    nlp = spacy.blank("fr")
    nlp.add_pipe("maca_chunker").from_disk(STORED / "chunker")
    doc = nlp("Nous ouvrons la porte.")
    assert [(each.label_, each.text, each._.head.text) for each in doc.spans["chunks"]] == [
        ("THING", "la porte", "porte")
    ]
