"""Places, spans, merging, settings, and lattices that have too many paths to list."""

from math import log

import pytest
from matching.brute import VOCAB, by_words_and_start, timed

import macaon_spacy
from macaon_spacy import MacaonError, from_arcs, search


def summary(matches):
    return [(match.text, match.start, match.end, round(match.probability, 6)) for match in matches]


def slots(*rivals):
    return timed([(at, at + 1, word, 0.0) for at, words in enumerate(rivals) for word in words])


@pytest.fixture(scope="module")
def huge():
    """It has 2 ** 200 paths."""
    return from_arcs(slots(*["ab"] * 200), VOCAB)


def test_a_match_in_a_text_has_its_offsets_sentence_and_span(nlp):
    doc = nlp("Il pleut.\n\nLe  vieux chat dort.")
    [match] = search(doc, "vieux chat")
    assert (match.start, match.end, match.probability) == (15, 25, 1)
    assert (match.span.text, match.sentence.id) == ("vieux chat", doc._.lattice[1].id)
    assert search(doc, ". le") == []


def test_only_words_of_the_best_path_have_a_span():
    doc = from_arcs([(0, 1, "un", 0.0), (1, 2, "pain", log(0.75)), (1, 2, "bain", log(0.25))], VOCAB)
    best, other = search(doc, "un []")
    assert summary([best, other]) == [("un pain", None, None, 0.75), ("un bain", None, None, 0.25)]
    assert (best.span.text, other.span) == ("un pain", None)


def test_copies_whose_times_waver_are_one_match():
    arcs = [
        (0, 1, "oui", log(0.5), 0.0, 0.4),
        (0, 2, "oui", log(0.3), 0.1, 0.5),
        (0, 2, "huit", log(0.2), 0.0, 0.5),
        (1, 3, "oui", 0.0, 0.6, 1.0),
        (2, 3, "non", 0.0, 0.5, 1.0),
    ]
    doc = from_arcs(arcs, VOCAB)
    assert summary(search(doc, "oui")) == [("oui", 0.0, 0.4, 0.8), ("oui", 0.6, 1.0, 0.5)]
    assert summary(search(doc, "oui|huit", by_place=True)) == [("oui", 0.0, 0.4, 1), ("oui", 0.6, 1.0, 0.5)]


def test_copies_without_times_are_placed_along_the_lattice():
    hypotheses = [("le chat voit un chat", log(0.6)), ("les chat voient une chat là", log(0.4))]
    matches = search(macaon_spacy.from_hypotheses(hypotheses, VOCAB), "chat")
    assert [(match.span.start, match.probability) for match in matches] == [(1, 1), (4, 1)]


def test_a_lattice_that_was_written_gives_the_same_matches(nlp, tmp_path):
    doc = nlp("La belle ferme la porte du jardin au fur et à mesure.")
    macaon_spacy.write([doc], tmp_path / "a.xml")
    [stored] = macaon_spacy.read(tmp_path / "a.xml", nlp.vocab)
    pattern = "[Number=Sing]? <NP|PP>"
    assert summary(search(stored, pattern)) == summary(search(doc, pattern)) != []


def test_a_phrase_among_countless_paths(huge):
    assert summary(search(huge, "a b a")) == [("a b a", at, at + 3, 0.125) for at in range(198)]


def test_an_endless_gap_by_place(huge):
    matches = search(huge, "a []* b", by_place=True)
    # An "a" in either slot of a pair, and a "b" in one of the slots after it.
    expected = {(("a", "b"), at): 0.75 - 0.5 ** (199 - at) for at in range(0, 200, 2)} | {(("a", "b"), 198): 0.25}
    assert by_words_and_start(matches) == pytest.approx(expected)


def test_the_limit_keeps_the_likeliest_word_sequences_and_warns(huge):
    with pytest.warns(UserWarning, match="stopped at the limit of 7 word sequences"):
        matches = search(huge, "a []* b", limit=7)
    assert {"".join(match.words) for match in matches} == {"ab", "aab", "abb", "aaab", "aabb", "abab", "abbb"}
    assert all(match.probability == 0.5 ** len(match.words) for match in matches)


def test_a_probability_too_small_for_a_float_is_still_a_match():
    doc = from_arcs([(0, 1, "oui", 0.0), (0, 1, "non", -1e20), (1, 2, "merci", 1e25)], VOCAB)
    assert [match.text for match in search(doc, "non merci")] == ["non merci"]


def test_chunks_among_countless_paths(speech):
    doc = speech(from_arcs(slots(*[["il"], ["voit", "prend"], ["la", "une"], ["table", "chaise"]] * 70), speech.vocab))
    assert doc._.lattice[0]["prelex"].count_paths() == 2**210
    assert len(search(doc, "<VN> <NP lemma=table|chaise> <PP>*", by_place=True, threshold=0.5)) == 70


@pytest.mark.parametrize(
    ("pattern", "settings", "message"),
    [
        ("a", {"level": "words"}, "choose one of prelex"),
        ("a", {"threshold": 2}, "from 0 to 1"),
        ("a", {"scale": float("nan")}, "give a factor"),
        ("a", {"limit": 0}, "from 1 up"),
        ("a", {"level": "morpho"}, "no morpho level; run maca_tagger"),
        ("[NOUN]", {"level": "lex"}, "which the lex level lacks; search morpho"),
        ("[NOUN]", {}, "tests tags, which the lattice lacks; run maca_tagger"),
        ("[lemma=a]", {}, "run maca_anamorph"),
        ("<NP>", {}, "run maca_chunker"),
    ],
)
def test_what_cannot_be_searched_is_explained(huge, pattern, settings, message):
    with pytest.raises(MacaonError, match=message):
        search(huge, pattern, **settings)


def test_a_text_is_not_a_doc():
    with pytest.raises(MacaonError, match="only a Doc that has a lattice"):
        search("Il dort.", "dort")


def test_nothing_matches_in_nothing(nlp, speech):
    assert search(nlp(""), "[]") == search(nlp(" \n"), "<NP>") == search(speech(from_arcs([], VOCAB)), "[]*") == []
