"""The word sequences that fit an analysis or a chunk, against every path spelled out."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lattice.graphs import best_weights, lattices, walks

import macaon_spacy
from macaon_spacy import MacaonError

WORDS = ("la", "une", "porte", "ferme", "belle", "dort", "de", "il")


@pytest.fixture(scope="module")
def wide():
    return macaon_spacy.load(config={"components": {"maca_tagger": {"beam": 7.0}}})


def sentence_of(nlp, arcs):
    """State k lies at k seconds."""
    return nlp(macaon_spacy.from_arcs([(*arc, arc[0], arc[1]) for arc in arcs], nlp.vocab))._.lattice[0]


def spellings(segment):
    if segment.type == "ulex":
        return [((segment.form,), 0.0)]
    return [
        each for sequence in segment.sequences for each in joined(map(spellings, sequence.segments), sequence.weight)
    ]


def joined(parts, weight):
    return [
        (sum((each[0] for each in choice), ()), weight + sum(each[1] for each in choice)) for choice in product(*parts)
    ]


def behind_best(segment):
    """An arc already has the weight of its segment's best spelling."""
    found = spellings(segment)
    return [(words, weight - max(each[1] for each in found)) for words, weight in found]


def check(paths, expected):
    assert {tuple(each.form for each in path.segments): path.weight for path in paths} == pytest.approx(expected)
    assert len(paths) == len(expected)
    assert [path.weight for path in paths] == pytest.approx(sorted(expected.values(), reverse=True))


@given(lattices(WORDS, 4, 4), st.sampled_from(["morpho", "synt"]))
def test_the_words_of_a_whole_analysis(wide, arcs, name):
    level = sentence_of(wide, arcs)[name]
    analysis, found = level.nbest(2)[-1], []
    for walk in walks(level.arcs):
        segments = [arc.segment for arc in walk if arc.segment]
        if [each.stype for each in segments] == [each.stype for each in analysis.segments]:
            found += joined(map(behind_best, segments), sum(arc.weight for arc in walk))
    check(analysis.expansions(1000), best_weights(found))


@given(st.lists(st.sets(st.sampled_from(WORDS), min_size=1, max_size=2), min_size=1, max_size=4))
def test_the_words_of_a_chunk_and_of_its_rivals(wide, slots):
    level = sentence_of(wide, [(at, at + 1, word, 0.0) for at, slot in enumerate(slots) for word in sorted(slot)])[
        "synt"
    ]
    chunk, found = level.best().segments[-1], []
    for walk in walks(level.arcs):
        for other in (arc.segment for arc in walk if arc.segment):
            if (other.stype, other.start, other.end) == (chunk.stype, chunk.start, chunk.end):
                found += joined([behind_best(other)], sum(arc.weight for arc in walk))
    check(chunk.expansions(1000, rivals=True), best_weights(found))
    check(chunk.expansions(1000), best_weights(spellings(chunk)))


def test_countless_paths_are_not_listed(wide):
    slots = [["il"], ["voit", "prend"], ["la", "une"], ["table", "chaise"]] * 70
    level = sentence_of(wide, [(at, at + 1, word, 0.0) for at, slot in enumerate(slots) for word in slot])["synt"]
    best = level.best()
    paths = best.expansions(5)
    assert len({tuple(path.words) for path in paths}) == 5
    assert paths[0].weight == pytest.approx(best.weight)
    assert len(best.segments[-1].expansions(10, rivals=True)) == 4


def test_a_path_of_words_is_no_analysis(nlp):
    with pytest.raises(MacaonError, match="take a path of the morpho or the synt level"):
        nlp("Il dort.")._.lattice[0]["lex"].best().expansions()
