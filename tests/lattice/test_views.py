"""Lattice, Sentence, Segment and Path as a user walks them."""

import pytest
from lattice.graphs import sentence_of


def test_a_lattice_is_a_sequence_of_sentences(nlp):
    lattice = nlp("Il pleut.  Nous rentrons. Tant pis !")._.lattice
    assert [(each.id, each.text) for each in lattice[:2]] == [("s1", "Il pleut."), ("s2", "Nous rentrons.")]
    assert (len(lattice), lattice[-1].text) == (3, "Tant pis !")
    with pytest.raises(IndexError, match="has 3"):
        lattice[3]


def test_a_missing_level_says_what_to_do():
    sentence = sentence_of([(0, 1, "oui")])
    assert (sentence.levels, sentence.text, "lex" in sentence) == (["prelex"], None, False)
    with pytest.raises(KeyError, match="run the stage"):
        sentence["morpho"]
    with pytest.raises(KeyError, match="the levels are"):
        sentence["tags"]
    with pytest.raises(TypeError, match="not iterable"):
        list(sentence)


def test_each_level_dominates_the_one_below(nlp):
    sentence = nlp("Il pleut. Le vent souffle.")._.lattice[1]
    chunk = sentence["synt"].best().segments[0]
    cat = chunk.sequences[0].head
    [unit] = cat.sequences[0].segments
    [atom] = unit.sequences[0].segments
    assert [(each.type, each.stype, each.form, each.start, each.end) for each in (chunk, cat, unit, atom)] == [
        ("chunk", "NP", "Le vent", 10, 17),
        ("cat", "NOUN", "vent", 13, 17),
        ("ulex", None, "vent", 13, 17),
        ("atome", "word", "vent", 13, 17),
    ]
    assert cat.attrs == {"lemma": "vent", "feats": "Gender=Masc|Number=Sing"}
    assert atom in sentence["prelex"].segments and atom.sequences == []


def test_segments_have_distinct_identifiers(nlp):
    lattice = nlp("La porte ferme mal. La porte grince.")._.lattice
    ids = [segment.id for each in lattice for name in each.levels for segment in each[name].segments]
    assert len(set(ids)) == len(ids) > 30


def test_a_compound_expands_to_its_tokens(nlp):
    units = nlp("une pomme de terre")._.lattice[0]["lex"]
    [compound] = [unit for unit in units.segments if unit.form == "pomme de terre"]
    assert [path.words for path in compound.expansions(3)] == [["pomme", "de", "terre"]]


@pytest.mark.parametrize("name", ["prelex", "lex", "morpho", "synt"])
def test_the_oracle_counts_surface_tokens_at_every_level(nlp, name):
    level = nlp("Il va au chemin de fer")._.lattice[0][name]
    assert level.oracle("Il va au chemin de fer").errors == 0
    assert level.oracle(["Il", "court", "au", "chemin"]).errors == 3


def test_tags_are_on_the_output_side_of_the_fst(nlp):
    pynini = pytest.importorskip("pynini")
    fst = nlp("Nous chantons")._.lattice[0]["morpho"].to_pynini()
    best = pynini.shortestpath(fst).paths(input_token_type=fst.input_symbols(), output_token_type=fst.output_symbols())
    assert (best.istring(), best.ostring()) == ("Nous chantons", "PRON VERB")
