"""The operations of a level, against brute force."""

from collections import Counter
from math import exp

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lattice.graphs import best_weights, labelled, lattices, paths, sentence_of, walks

from macaon_spacy import MacaonError

TIED = [(state, state + 1, word, 0.0) for state in range(200) for word in "ab"]


def level_of(arcs):
    return sentence_of(arcs)["prelex"]


def edit_distance(one, other):
    if not one or not other:
        return len(one) + len(other)
    return min(
        edit_distance(one[1:], other[1:]) + (one[0] != other[0]),
        edit_distance(one[1:], other) + 1,
        edit_distance(one, other[1:]) + 1,
    )


@given(lattices())
def test_the_store_keeps_every_path(arcs):
    level = level_of(arcs)
    assert sorted(paths(labelled(level))) == sorted(paths(arcs))
    assert level.count_paths() == len(paths(arcs))


@given(lattices(), st.integers(0, 12))
def test_nbest_gives_the_best_distinct_sequences(arcs, n):
    expected, level = best_weights(paths(arcs)), level_of(arcs)
    found = level.nbest(n)
    assert [path.weight for path in found] == sorted(expected.values(), reverse=True)[:n]
    assert len({tuple(path.words) for path in found}) == len(found)
    assert all(expected[tuple(path.words)] == path.weight for path in found)
    assert level.best().weight == max(expected.values())


def test_tied_paths_are_not_listed():
    level = level_of(TIED)
    assert level.count_paths() == 2**200
    assert len({tuple(path.words) for path in level.nbest(50)}) == 50
    assert level.prune(nbest=7).count_paths() == 7
    assert list(level.posteriors().values()) == pytest.approx([0.5] * 400)
    assert level.oracle(["a", "b"] * 100).errors == 0


def test_many_paths_with_the_same_words_count_once():
    arcs = [(state, state + 1, "a", weight) for state in range(200) for weight in (0.0, -1.0)]
    assert [path.weight for path in level_of(arcs).nbest(5)] == [0]


@given(lattices())
def test_posteriors_are_shares_of_the_total_probability(arcs):
    level, expected = level_of(arcs), Counter()
    total = sum(exp(weight) for _, weight in paths(arcs))
    for segments, weight in paths(level.arcs):
        expected.update(dict.fromkeys(segments, exp(weight) / total))
    assert level.posteriors() == pytest.approx(dict(expected))


def test_posteriors_do_not_underflow():
    level = level_of([(0, 1, "a", -50_000.0), (0, 1, "b", -50_000.0 - np.log(3))])
    assert {each.form: p for each, p in level.posteriors().items()} == pytest.approx({"a": 0.75, "b": 0.25})


@given(lattices(), st.sampled_from([0, 0.5, 2.0, np.float32(1), float("inf")]))
def test_a_beam_keeps_the_arcs_of_close_paths(arcs, beam):
    floor = max(weight for _, weight in paths(arcs)) - beam
    close = {arc for walk in walks(arcs) if sum(arc[3] for arc in walk) >= floor for arc in walk}
    pruned = level_of(arcs).prune(beam=beam)
    assert sorted(paths(labelled(pruned))) == sorted(paths([arc for arc in arcs if arc in close]))
    assert set(pruned.segments) == {arc.segment for arc in pruned.arcs} - {None}


@given(lattices(), st.integers(1, 6), st.sampled_from([None, 1.0]))
def test_pruning_to_n_leaves_exactly_those_paths(arcs, n, beam):
    weights = sorted(best_weights(paths(arcs)).values(), reverse=True)[:n]
    kept = paths(labelled(level_of(arcs).prune(nbest=n, beam=beam)))
    assert sorted((weight for _, weight in kept), reverse=True) == [
        weight for weight in weights if beam is None or weight >= weights[0] - beam
    ]
    assert set(kept) <= set(paths(arcs))


@given(lattices(), st.lists(st.sampled_from("abcd"), max_size=4))
def test_the_oracle_is_the_best_of_the_closest_paths(arcs, reference):
    path, errors = level_of(arcs).oracle(" ".join(reference))
    assert (errors, -path.weight) == min((edit_distance(words, reference), -weight) for words, weight in paths(arcs))
    assert edit_distance(path.words, reference) == errors


@given(lattices())
def test_openfst_finds_the_same_sequences(arcs):
    pynini = pytest.importorskip("pynini")
    level = level_of(arcs)
    fst = level.to_pynini()
    symbols = fst.input_symbols()
    found = pynini.determinize(fst.rmepsilon()).paths(input_token_type=symbols, output_token_type=symbols).items()
    assert {tuple(words.split()): -float(cost) for words, _, cost in found} == {
        tuple(path.words): path.weight for path in level.nbest(10_000)
    }


@pytest.mark.parametrize("limits", [{"beam": -1}, {"beam": float("nan")}, {"beam": "3"}, {"nbest": 0}, {"nbest": 1.5}])
def test_bad_limits_are_refused(limits):
    with pytest.raises(MacaonError, match=next(iter(limits))):
        level_of(TIED).prune(**limits)


def test_a_negative_count_is_refused():
    with pytest.raises(MacaonError, match="from 0 up"):
        level_of(TIED).nbest(-2)
