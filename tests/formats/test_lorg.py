import pytest
from formats.helpers import annotated, level, read, read_one, valid, written
from formats.samples import SAMPLES

from macaon_spacy import MacaonError

TREE = "( (SENT (NP (DET Le) (NOUN chat)) (VN (V dort)) (PUNCT .)))"


def parses(*trees):
    return "".join(f"### ID: {at}\n### sentence: x y\n{tree}\n" for at, tree in enumerate(trees, 1))


@pytest.fixture
def parsed(tmp_path):
    path = tmp_path / "parsed.xml"
    path.write_text(written(annotated("Le chat dort. Il rit."), "macaon"), encoding="utf-8")
    return path


def test_tokens_with_reserved_signs_renamed():
    assert written(read("0 ||| #a ( b ) [ ||| x ||| 0"), "lorg") == "-HASH-a -LRB- b -RRB- -LSB-\n"


def test_tags():
    assert written(read(SAMPLES["conllul"]), "lorg", lorg_mode="tag") == "le ( DET PRON ) café ( NOUN )\n"


def test_a_lattice_has_no_empty_arcs():
    assert written(read(SAMPLES["conllul"]), "lorg", lorg_mode="lat") == "0 1 le DET PRON\n1 2 café NOUN\n\n"
    assert written(read(SAMPLES["mesh"]), "lorg", lorg_mode="lat") == "0 1 le\n0 2 café\n1 2 café\n\n"


def test_chunks_of_several_words_are_bracketed():
    assert written(annotated("Le chat dort."), "lorg", brackets=True) == "[ Le chat ] dort .\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lorg_mode": "tag"}, "maca_tagger"),
        ({"brackets": True}, "maca_chunker"),
        ({"lorg_mode": "lat", "brackets": True}, "no brackets"),
    ],
)
def test_what_cannot_be_written(options, message):
    with pytest.raises(MacaonError, match=message):
        written(read(SAMPLES["slf"]), "lorg", **options)


def test_trees_alone():
    data = read_one(parses(f"-1.5 : {TREE}\n-3 : ( (X (DET Le) (NOUN chat_dort) (PUNCT -LRB-)))"))
    assert (
        written(data, "tagged", paths=5, show="wc")
        == "-1.50\t[SENT [NP Le chat] [VN dort] .]\n-3.00\t[X Le chat_dort (]\n\n"
    )


def test_trees_go_onto_the_lattice_that_was_parsed(parsed):
    with pytest.warns(UserWarning, match="no parse"):
        data = read_one(parses(TREE, "no parse found"), onto=parsed)
    again = read_one(valid(written(data, "macaon")))
    assert written(again, "tagged", show="wc") == "[SENT [NP Le chat] [VN [V dort]] .]\nIl rit .\n"
    assert (again.text, level(again, "morpho").best().segments[2].attrs["lemma"]) == ("Le chat dort. Il rit.", "dormir")


@pytest.mark.parametrize(
    ("trees", "message"),
    [([TREE], "fewer parses"), ([TREE, TREE], "sentence s2: no path"), ([TREE[:-1], TREE], "line 3.*do not close")],
)
def test_trees_that_do_not_fit(parsed, trees, message):
    with pytest.raises(MacaonError, match=message):
        read(parses(*trees), onto=parsed)


def test_a_deep_tree():
    data = read_one(parses("(X " * 3000 + "(N a)" + ")" * 3000))
    assert written(read(written(data, "macaon")), "tagged") == "[X " * 3000 + "a/N" + "]" * 3000 + "\n"
