"""DOT, as Graphviz reads it."""

import shutil
import subprocess

import pytest
from lxml import etree
from view.drawn import MARKUP, SENTENCE, SVG, drawn, text_of, written

import macaon_spacy

pytestmark = pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz's dot on the PATH")


def rendered(docs, **options):
    done = subprocess.run(["dot", "-Tsvg"], input=written(docs, "dot", **options).encode(), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    return etree.fromstring(done.stdout)


def lines(root, kind):
    groups = root.xpath(f"//*[@class='{kind}']")
    return [texts for group in groups if (texts := tuple(map(text_of, group.findall(f"{SVG}text"))))]


def test_it_has_the_boxes_and_captions_of_the_svg(nlp):
    docs = list(nlp.pipe([SENTENCE, "Il boit du vin."]))
    root, picture = rendered(docs, alternatives=1), drawn(docs, alternatives=1)
    assert sorted(lines(root, "node")) == sorted(tuple(filter(None, box[1:3])) for box in picture.boxes)
    assert (f"lex: {picture.captions['lex']}",) in lines(root, "cluster")


def test_the_highest_level_is_at_the_top(nlp):
    headings = rendered(nlp(SENTENCE)).xpath("//*[@class='cluster']/*[contains(text(), ' arcs')]")
    headings.sort(key=lambda text: float(text.get("y")))
    assert [each.text.partition(":")[0] for each in headings] == ["synt", "morpho", "lex", "prelex"]


def test_markup_stays_text(nlp):
    doc = nlp(MARKUP)
    assert drawn(doc).texts("title")[0] in [texts[0] for texts in lines(rendered(doc), "cluster")]


def test_a_label_may_be_longer_than_a_string_of_graphviz(nlp):
    doc = macaon_spacy.from_arcs([(at, at + 1, letter * 40, 0.0) for at in range(25) for letter in "éè"], nlp.vocab)
    headings = lines(rendered(doc, paths=12, alternatives=0), "cluster")
    assert max(len("".join(texts).encode()) for texts in headings) > 16384
