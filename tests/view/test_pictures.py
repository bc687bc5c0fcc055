"""What a picture says, against the lattice's own methods and against brute force."""

import io
import re
from collections import Counter
from itertools import combinations
from math import inf

import pytest
from formats.samples import SAMPLES
from hypothesis import given
from hypothesis import strategies as st
from lattice.graphs import VOCAB, lattices, walks
from view.drawn import MARKUP, SENTENCE, dense_arcs, drawn, written

import macaon_spacy
from macaon_spacy import MacaonError

TREE = "### ID: 1\n### sentence: x\n( (S (NP (DET Le) (NOUN chat)) (VP (VN (V voit)) (NP (DET la) (NOUN mer)))))\n"


def read(content, format=None):
    return list(macaon_spacy.read(io.BytesIO(content.encode()), VOCAB, format))


def assert_tidy(picture):
    width, height = (int(picture.root.get(side)) for side in ("width", "height"))
    assert all(0 < box.x < box.x + box.width < width and 0 < box.y < height - box.height for box in picture.boxes)
    assert [(one.words, other.words) for one, other in combinations(picture.boxes, 2) if one.overlaps(other)] == []


def test_the_levels_lie_one_above_another(nlp):
    picture = drawn(nlp(SENTENCE))
    assert list(dict.fromkeys(box.level for box in sorted(picture.boxes, key=lambda box: box.y))) == [
        "synt",
        "morpho",
        "lex",
        "prelex",
    ]
    compound, first, last = (
        picture.box(*each) for each in [("lex", "pomme de terre"), ("prelex", "pomme"), ("prelex", "terre")]
    )
    assert (compound.x, compound.x + compound.width) == (first.x, last.x + last.width)
    assert_tidy(picture)


def test_best_paths_analyses_and_posteriors_are_those_of_the_lattice(nlp):
    doc = nlp(SENTENCE)
    picture, sentence = drawn(doc, paths=2, alternatives=100), doc._.lattice[0]
    assert picture.words("morpho", "best") == [f"{s.stype} {s.form}" for s in sentence["morpho"].best().segments]
    assert picture.texts("weight") == [f"{path.weight:.2f}".replace("-", "−") for path in sentence["synt"].nbest(2)]
    assert "[VN mange/VERB]" in picture.texts("analysis")[0]
    for segment, posterior in sentence["morpho"].posteriors().items():
        assert f"posterior {posterior:.3g}" in picture.box("morpho", f"{segment.stype} {segment.form}").element[0].text
    for name in sentence.levels:
        assert picture.captions[name] == "{0} of {0} arcs".format(len(sentence[name].arcs))


def test_a_box_has_its_weight_and_posterior():
    picture = drawn(macaon_spacy.from_arcs([(0, 1, "pain", -1.0), (0, 1, "bain", -2.0), (0, 1, "nain", -9.0)], VOCAB))
    assert {box.words: box.figures for box in picture.boxes} == {
        "pain": "−1.00 · 73%",
        "bain": "−2.00 · 27%",
        "nain": "−9.00 · <1%",
    }


def test_the_best_analysis_is_told_from_the_best_path_of_the_recogniser(speech):
    arcs = [(0, 1, "le", 0.0), (1, 2, "chat", -0.01), (1, 2, "xqzt", 0.0), (2, 3, "dort", 0.0)]
    picture = drawn(speech(macaon_spacy.from_arcs(arcs, speech.vocab)), alternatives=0)
    assert picture.words("prelex", "best") == ["le", "xqzt", "dort"]
    assert picture.words("prelex", "chosen") == ["le", "chat", "dort"]
    assert picture.box("lex", "dort").x == picture.box("prelex", "dort").x  # without any times


def test_a_segment_dominates_its_best_sequence_and_the_others_apart():
    document = """<macaon version="1"><sentence id="s"><section type="lex"><segments>
        <segment id="l1" type="ulex" form="time"/><segment id="l2" type="ulex" form="thyme"/></segments>
        <fsm><start n="0"/><accept n="1"/><ltrans><trans o="0" d="1" i="l1" w="-1"/><trans o="0" d="1" i="l2" w="-2"/>
        </ltrans></fsm></section><section type="morpho"><segments><segment id="c1" type="cat" stype="NN">
        <sequence><elt segref="l1" w="-3"/></sequence><sequence><elt segref="l2" w="-4"/></sequence></segment>
        </segments><fsm><start n="0"/><accept n="1"/><ltrans><trans o="0" d="1" i="c1" w="-1"/></ltrans></fsm>
        </section></sentence></macaon>"""
    picture = drawn(read(document))
    noun = picture.box("morpho", "NN time")
    assert (picture.below(noun), picture.below(noun, "other")) == ({("lex", "time")}, {("lex", "thyme")})


def test_the_words_of_a_contraction_share_its_token(nlp):
    picture = drawn(nlp("Il parle aux enfants."))
    first, second, token = picture.box("lex", "à"), picture.box("lex", "les"), picture.box("prelex", "aux")
    assert token.x == first.x < second.x < token.x + token.width
    assert picture.below(first) == picture.below(second) == {("prelex", "aux")}


def test_a_tree_hangs_under_its_root():
    picture = drawn(read(TREE, "lorg"))
    root, phrase, inner = (
        picture.box("synt", each) for each in ("S Le chat voit la mer", "VP voit la mer", "NP la mer")
    )
    assert root.y < phrase.y < inner.y and root.x < phrase.x < inner.x
    assert {words for level, words in picture.below(phrase) if level == "prelex"} == {"voit", "la", "mer"}
    assert_tidy(picture)


def test_a_tree_too_deep_to_draw_says_so(monkeypatch):
    monkeypatch.setattr("macaon_spacy.view.picture._MOST_NESTED", 2)
    assert drawn(read(TREE, "lorg")).words("synt")[-1] == "VP voit la mer (inside not drawn)"


@given(lattices(most_states=7, most_extra_arcs=12), st.integers(0, 4))
def test_pruning_against_brute_force(arcs, alternatives):
    arcs = [(source, target, f"w{at}", weight) for at, (source, target, _, weight) in enumerate(arcs)]
    picture = drawn(macaon_spacy.from_arcs(arcs, VOCAB), alternatives=alternatives, paths=1)
    shown = set(picture.words("prelex"))
    paths = {frozenset(arc[2] for arc in walk): sum(arc[3] for arc in walk) for walk in walks(arcs)}
    best, caption = max(paths.values()), picture.captions["prelex"]
    assert paths[frozenset(picture.words("prelex", "best"))] == best
    assert shown == set().union(*(path for path in paths if path <= shown)), "an arc is on no whole path"
    assert caption.startswith(f"{len(shown)} of {len(arcs)} arc")
    behind = min((best - weight for path, weight in paths.items() if not path <= shown), default=inf)
    claimed = [float(each) for each in re.findall(r"within (\S+)", caption)]
    assert claimed == ([pytest.approx(behind - 0.01)] if 0 < behind < inf else [])
    assert sum(path <= shown for path in paths) >= min(alternatives + 1, len(paths))
    assert_tidy(picture)


@given(lattices(("le", "du", "pomme", "de", "terre", None)), st.booleans(), st.integers(0, 3))
def test_what_is_drawn_has_its_words_drawn(speech, arcs, is_timed, alternatives):
    arcs = [(*arc, arc[0] // 2, arc[1] // 2) for arc in arcs] if is_timed else arcs  # so some words take no time
    doc = speech(macaon_spacy.from_arcs(arcs, speech.vocab))
    picture = drawn(doc, alternatives=alternatives)
    for box in picture.boxes:
        if box.level != "prelex" and "empty" not in box.kinds:
            assert "prelex" in {level for level, _ in picture.below(box)}
    assert_tidy(picture)
    assert all(re.fullmatch(r"(\d+) of \1 arcs?", each) for each in drawn(doc, alternatives=999).captions.values())


def test_a_dense_lattice_gives_a_small_picture_that_counts_what_it_leaves_out():
    picture = drawn(macaon_spacy.from_arcs(dense_arcs(), VOCAB), alternatives=8, paths=1)
    assert len(picture.boxes) == 20 + 8
    arcs = sum(int(re.search(r"(\d+) arcs:", box.element[0].text)[1]) for box in picture.boxes)
    assert picture.captions["prelex"].startswith(f"{arcs:,} of 50,960 arcs, with every path within")


def test_ties_do_not_defeat_pruning():
    arcs = [(slot, slot + 1, f"w{word}", 0.0) for slot in range(5) for word in range(200)]
    assert drawn(macaon_spacy.from_arcs(arcs, VOCAB), alternatives=3, paths=1).captions == {"prelex": "8 of 1,000 arcs"}


def test_a_real_lattice(speech, shared):
    [doc] = macaon_spacy.read(shared / "corpora/speech/prompts/conf-now-unmuted.slf.gz", speech.vocab)
    picture = drawn(speech(doc))
    assert "of 6,947 arcs" in picture.captions["prelex"]
    assert max(Counter(box.level for box in picture.boxes).values()) < 50
    assert_tidy(picture)


@pytest.mark.parametrize("format", SAMPLES)
def test_every_format_is_drawn(format):
    picture = drawn(read(SAMPLES[format], format)[0])
    assert any("café" in box.words for box in picture.boxes)
    assert_tidy(picture)


def test_every_sentence_of_every_document_is_in_the_file(nlp):
    picture = drawn(nlp.pipe(["Il dort. Elle rit.", "", "Oui."]))
    assert picture.texts("title") == ["s1 · Il dort.", "s2 · Elle rit.", "Oui."]


def test_nothing_to_draw_is_said(nlp):
    assert drawn([]).texts("note") == ["The input has no sentence."]
    assert "The input has no sentence." in written([], "html")
    assert drawn(read("Il dort.")).texts("note")[0].startswith("No level to draw")


def test_markup_and_control_characters_stay_text(nlp):
    picture = drawn(nlp(MARKUP + " \uffff"))
    signs = {0: "␀", 0x1B: "␛", 0x202E: "<U+202E>"}
    assert picture.texts("title") == [MARKUP.translate(signs) + " <U+FFFF>"]
    tags = {element.tag.rpartition("}")[2] for element in picture.root.iter()}
    assert tags == {"svg", "style", "g", "rect", "path", "circle", "text", "tspan", "title"}


def test_one_level_alone(nlp):
    assert list(drawn(nlp(SENTENCE), level="lex").captions) == ["lex"]
    with pytest.raises(MacaonError, match="no morpho level to draw; annotate it first"):
        drawn(read(SAMPLES["slf"]), level="morpho")


@pytest.mark.parametrize("alternatives", [-1, 1.5, True, "2"])
def test_a_bad_number_of_alternatives(nlp, alternatives):
    with pytest.raises(MacaonError, match=r"alternatives is .*; give a whole number from 0"):
        drawn(nlp("Oui."), alternatives=alternatives)


def test_a_notebook_shows_the_picture_of_the_file(nlp):
    doc = nlp(SENTENCE)
    picture = written(doc, "svg").partition("</style>\n")[2].strip()
    assert picture in written(doc, "html")
    assert picture in doc._.lattice._repr_html_()
    assert picture in doc._.lattice[0]._repr_html_()


def test_a_notebook_shows_a_pruned_level_and_bounds_a_long_document(nlp):
    cell = nlp(SENTENCE)._.lattice[0]["lex"].prune(nbest=1)._repr_html_()
    assert re.findall(r'class="level (\w+)"', cell) == ["lex"] and "6 of 6 arcs" in cell
    cell = nlp("Il dort. " * 25)._.lattice._repr_html_()
    assert cell.count('data-title="') == 20 and "The first 20 of 25 sentences" in cell
