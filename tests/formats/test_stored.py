"""Files of version 1 must always open whole. Never write these samples again: add new ones."""

import json
from pathlib import Path

import pytest
from formats.helpers import described, level, read, timed_words, valid, written

STORED = Path(__file__).parents[1] / "stored/formats"


@pytest.mark.parametrize("name", ["version-1.xml", "version-1.jsonl"])
def test_it_opens_whole(name):
    text, speech = read(STORED / name)
    assert (text.name, text.text, len(text.stamps)) == ("texte", "Il va au port.\0", 6)
    assert written(text, "tagged", show="wlpc").startswith("[NP Il/lui/PRON]")
    assert [each.form for each in level(text, "lex").best().segments][2:4] == ["à", "le"]
    assert (speech.name, timed_words(speech)) == ("un", [("le", 0, 0.5), ("café", 0.5, 1.25)])
    assert "acscale=1 lmscale=2" in written(speech, "slf")
    assert "W=les a=-2 l=-1.5" in written(speech, "slf")


def test_the_two_hold_the_same():
    from_xml, from_json = read(STORED / "version-1.xml"), read(STORED / "version-1.jsonl")
    assert list(map(described, from_xml)) == list(map(described, from_json))
    stored = [json.loads(line) for line in (STORED / "version-1.jsonl").read_text("utf-8").splitlines()]
    for data, old in zip(from_xml, stored, strict=True):
        assert json.loads(written(data, "json"))["sentences"][0]["words"] == old["sentences"][0]["words"]


def test_the_schema_accepts_it():
    valid((STORED / "version-1.xml").read_text("utf-8"))
