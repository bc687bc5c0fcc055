"""The short form of patterns, and the errors of both forms."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import macaon_spacy
from macaon_spacy import MacaonError, search

TEXT = "L’oncle loue deux grandes chambres au port. A-t-il payé 15 200 € [sic] ?"


@pytest.fixture(scope="module")
def doc(nlp):
    return nlp(TEXT)


def found(doc, pattern):
    return [(match.words, match.start, match.probability) for match in search(doc, pattern)]


@pytest.mark.parametrize(
    ("pattern", "texts"),
    [
        ("l'oncle", ["L’oncle"]),
        ("  GRANDES \n chambres ", ["grandes chambres"]),
        ("paye\u0301", ["payé"]),
        ("au port", ["au port"]),
        ("a-t-il", ["A-t-il"]),
        ("15 200 €", ["15 200 €"]),
        ("?", ["?"]),
        ('"[sic]"', ["[sic]"]),
        ("loue deux|trois grandes", ["loue deux grandes"]),
        ('"petites chambres"|"grandes chambres"|lits au', ["grandes chambres au"]),
        ("loue []{,3} au", ["loue deux grandes chambres au"]),
        ("chambre", []),
    ],
)
def test_plain_words_match_themselves(doc, pattern, texts):
    assert [TEXT[match.start : match.end] for match in search(doc, pattern, threshold=0.5)] == texts


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("[NOUN]", [{"POS": "NOUN"}]),
        ("[NOUN|ADJ]+", [{"POS": {"IN": ["NOUN", "ADJ"]}, "OP": "+"}]),
        ("[lemma=louer|payer] [DET]!", [{"LEMMA": {"IN": ["louer", "payer"]}}, {"POS": "DET", "OP": "!"}]),
        ("[pos!=NOUN length>=4]", [{"POS": {"NOT_IN": ["NOUN"]}, "LENGTH": {">=": 4}}]),
        ('[lower~"^[cg]" !is_title]', [{"LOWER": {"REGEX": "^[cg]"}, "IS_TITLE": False}]),
        ("[like_num][]{1,2}", [{"LIKE_NUM": True}, {"OP": "{1,2}"}]),
        ("[Gender=Fem Number=Plur]", [{"MORPH": {"IS_SUPERSET": ["Gender=Fem", "Number=Plur"]}}]),
        ('[lemma="à le"]', [{"LEMMA": "à le"}]),
        ("<NP lemma=chambre> <PP>?", [{"CHUNK": "NP", "HEAD": {"LEMMA": "chambre"}}, {"CHUNK": "PP", "OP": "?"}]),
        ("<NP|PP length>4>", [{"CHUNK": {"IN": ["NP", "PP"]}, "HEAD": {"LENGTH": {">": 4}}}]),
        ('[{"pos": "VERB"}, {}]', [{"POS": "VERB"}, {}]),
    ],
)
def test_the_short_form_says_what_the_long_one_does(doc, short, long):
    assert found(doc, short) == found(doc, long) != []


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        (" ", "the pattern is empty"),
        ("loue [NOUN", r"cannot be read from '\[NOUN'; close each"),
        ('"loue', "cannot be read"),
        ("a|", "cannot be read"),
        ('""', "a word is empty"),
        ("\ud800", "not valid Unicode"),
        ("loue [pos=noun]", r"at '\[pos=noun\]': POS is 'noun'; give one of ADJ"),
        ("[NOUN|NOM]", "POS is 'NOM'"),
        ("[colour=red]", "'colour' cannot be searched in a lattice; use ORTH"),
        ("[lemma=]", "is not a test"),
        ("[is_alpha=1]", "takes no value"),
        ("[length=x]", "give a whole number"),
        ("[lower~(]", "not a regular expression"),
        ("[]{3,1}", "with n at most m"),
        ("[]{3", "unclosed operator"),
        ("[NOUN]+?", "second or unclosed operator"),
        ("[]{5000}", "over 2000 tokens"),
        ("<NP>!", "a chunk cannot take it"),
        ("[{'POS': 'NOUN'}]", "not valid JSON"),
        ([], "one dict for each token"),
        ([[{"POS": "NOUN"}]], "one dict for each token"),
        ([{}, {"LOWER": {"FUZZY": "a"}}], r"pattern\[1\]: LOWER does not take FUZZY"),
        ([{"LOWER": {"IN": "abc"}}], "give a list"),
        ([{"MORPH": "Fem"}], "write features as in"),
        ([{"CHUNK": "NP", "LEMMA": "port"}], "test its head"),
    ],
)
def test_a_bad_pattern_is_explained(doc, pattern, message):
    with pytest.raises(MacaonError, match=message):
        search(doc, pattern)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'[]<>"|{},2?*!=~\\ ’\0', "NP", "NOUN", "lemma", "length", "port"]), max_size=8))
def test_any_text_is_searched_or_refused(doc, pieces):
    try:
        matches = search(doc, "".join(pieces))
    except MacaonError as error:
        assert "pattern" in str(error)
    else:
        assert all(match.words and 0 < match.probability <= 1 for match in matches)


def test_words_are_found_before_and_after_a_recognisers_words_are_cut(speech):
    heard = macaon_spacy.from_hypotheses([("ferme l'eau", 0.0), ("ferme le lot", -0.1)], speech.vocab)
    assert [match.words for match in search(heard, "ferme l'eau")] == [["ferme", "l'eau"]]
    assert [match.words for match in search(speech(heard), "ferme l'eau", level="prelex")] == [["ferme", "l'", "eau"]]
