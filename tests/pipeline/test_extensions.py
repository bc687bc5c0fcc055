"""What the components put on Doc, Span and Token."""

import pytest
from pipeline.docs import ARCS
from spacy.tokens import Doc

import macaon_spacy


def test_a_contraction_stays_one_token(nlp):
    doc = nlp("Il va au marché.")
    assert (doc[2].text, doc[2].pos_, doc[2].lemma_, doc[2]._.words) == ("au", "ADP", "à le", ["à", "le"])
    assert doc[3]._.words == ["marché"]


def test_a_compound_stays_several_tokens(nlp):
    doc = nlp("Il pèle une pomme de terre.")
    [compound] = doc.spans["compounds"]
    assert (compound.text, compound.label_) == ("pomme de terre", "NOUN")
    assert [token.pos_ for token in compound] == ["NOUN", "ADP", "NOUN"]


def test_pos_is_the_universal_part_of_the_tag(nlp):
    assert [(token.pos_, token.tag_) for token in nlp("Il veut  dormir")[2:]] == [
        ("SPACE", "_SP"),
        ("VERB", "VERB_INF"),
    ]


def test_alternatives_are_a_distribution(nlp):
    doc = nlp("La petite brise la glace du chemin de fer.")
    for token in doc:
        probabilities = [each.probability for each in token._.alternatives]
        assert probabilities == sorted(probabilities, reverse=True)
        assert sum(probabilities) == pytest.approx(1, abs=1e-4)
    assert {("VERB", "briser"), ("NOUN", "brise")} <= {(each.pos, each.lemma) for each in doc[2]._.alternatives}


def test_alternatives_include_the_rival_words_of_a_lattice(speech):
    arcs = [(0, 1, "le", 0, 0, 1), (1, 2, "pain", 0, 1, 2), (1, 2, "bain", 0, 1, 2)]
    doc = speech(macaon_spacy.from_arcs(arcs, speech.vocab))
    assert {each.form for each in doc[1]._.alternatives} == {"pain", "bain"}


def test_times(nlp, speech):
    doc = speech(macaon_spacy.from_arcs(ARCS, speech.vocab))
    assert [(token._.start_time, token._.end_time) for token in doc] == [(0, 0.25), (0.25, 0.5), (0.5, 1)]
    assert doc._.corrected_text == "ils sont partis"
    assert nlp("Oui")[0]._.start_time is None


def test_noun_chunks_include_those_inside_other_chunks(nlp):
    doc = nlp("Le petit chat dort sur le lit. Nous lisons.")
    assert [(each.text, each._.head.text) for each in doc.noun_chunks] == [
        ("Le petit chat", "chat"),
        ("le lit", "lit"),
        ("Nous", "Nous"),
    ]
    assert [each.text for each in list(doc.sents)[1].noun_chunks] == ["Nous"]
    assert doc[1:4]._.head is None


def test_noun_chunks_follow_merged_tokens(nlp):
    doc = nlp("Le petit chat dort sur le lit.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:3])
    assert [(each.start, each.end) for each in doc.noun_chunks] == [(0, 1), (3, 5)]


def test_a_doc_without_a_lattice(nlp):
    doc = Doc(nlp.vocab, ["du", "pain"])
    assert (doc._.lattice, doc._.corrected_text, doc[:]._.head) == (None, "du pain ", None)
    assert (doc[0]._.words, doc[0]._.alternatives, doc[0]._.end_time) == (["du"], [], None)
    with pytest.raises(macaon_spacy.MacaonError, match="run maca_chunker"):
        list(doc.noun_chunks)


def test_a_parsed_doc_keeps_the_noun_chunks_of_spacy(nlp):
    doc = Doc(nlp.vocab, ["Paul", "dort"], pos=["PROPN", "VERB"], heads=[1, 1], deps=["nsubj", "ROOT"])
    assert [each.text for each in doc.noun_chunks] == ["Paul"]
