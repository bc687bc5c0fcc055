"""Docs from arcs, hypotheses and FSTs."""

from math import nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from macaon_spacy import MacaonError, from_arcs, from_hypotheses, from_pynini, read


def paths(doc):
    return {" ".join(path.words): path.weight for path in doc._.lattice[0]["prelex"].nbest(1000)}


def test_arcs(speech):
    arcs = [("b", "c", "dort", -1, 0.5, 1), ("a", "b", "il", -1, 0, 0.5), ("a", "b", None, -3), ("b", "d", "or", -4)]
    doc = from_arcs(arcs, speech.vocab, name="un")
    assert paths(doc) == {"il dort": -2, "dort": -4, "il or": -5, "or": -7}
    doc = speech(doc)
    assert (doc._.lattice.name, doc[1].lemma_, doc[1]._.start_time) == ("un", "dormir", 0.5)


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        ([(0, 1)], "arc 0"),
        ([(0, 1, "a"), (1, 2, "b", nan)], "arc 1"),
        (["abc"], "arc 0"),
        ([7], "arc 0"),
        ([([], 1, "a")], "arc 0"),
        ([(0, 2, "a"), (1, 2, "b")], "one start"),
        ([("a", "b", "x"), ("b", "b", "y"), ("b", "c", "z")], "cycle through state 'b'"),
    ],
)
def test_bad_arcs(nlp, arcs, message):
    with pytest.raises(MacaonError, match=message):
        from_arcs(arcs, nlp.vocab)


@pytest.mark.parametrize("make", [from_arcs, from_hypotheses])
def test_nothing_gives_an_empty_doc(speech, make):
    assert len(speech(make([], speech.vocab))) == 0


@given(st.lists(st.tuples(st.lists(st.sampled_from("abc"), max_size=4), st.integers(-9, 9)), min_size=1, max_size=12))
def test_each_distinct_hypothesis_is_one_path(nlp, hypotheses):
    expected = {" ".join(words): score for words, score in sorted(hypotheses, key=lambda each: each[1])}
    doc = from_hypotheses(hypotheses, nlp.vocab)
    assert paths(doc) == expected
    assert doc._.lattice[0]["prelex"].count_paths() == len(expected)


def test_words_as_a_string_or_an_iterator(nlp):
    assert paths(from_hypotheses([("il dort", -1), (iter(["il", "sort"]), -2)], nlp.vocab)) == {
        "il dort": -1,
        "il sort": -2,
    }


@pytest.mark.parametrize("hypothesis", ["il", ("il", nan), (3, -1), ([3], -1), ("il",)])
def test_bad_hypotheses(nlp, hypothesis):
    with pytest.raises(MacaonError, match="hypothesis 0"):
        from_hypotheses([hypothesis], nlp.vocab)


def test_pynini(nlp):
    pynini = pytest.importorskip("pynini")
    doc = from_hypotheses([("il dort", -1), ("il", -2.5)], nlp.vocab)
    assert paths(from_pynini(doc._.lattice[0]["prelex"].to_pynini(), nlp.vocab)) == paths(doc)
    tagged = nlp("Il dort")._.lattice[0]["morpho"].to_pynini()
    assert from_pynini(tagged, nlp.vocab, side="output").text.split() == ["PRON", "VERB"]
    with pytest.raises(MacaonError, match="set_input_symbols"):
        from_pynini(pynini.accep("il"), nlp.vocab)


def test_arguments_of_the_wrong_kind(nlp):
    with pytest.raises(MacaonError, match="the name is 3; give a string"):
        from_arcs([(0, 1, "oui")], nlp.vocab, name=3)
    with pytest.raises(MacaonError, match="a str is no FST"):
        from_pynini("call.fst", nlp.vocab)
    with pytest.raises(MacaonError, match="a bytes is no file"):
        list(read(b"0 1 oui", nlp.vocab))
