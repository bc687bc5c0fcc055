"""`macaon search`, as a user runs it."""

import json
import os
import subprocess
import sysconfig
from pathlib import Path

import pytest

from macaon_spacy.cli.main import run

TEXT = "Le chat dort. Les chats du voisin mangent.\n"
SLF = """UTTERANCE=call
N=3 L=3
I=0 t=0.00
I=1 t=0.40
I=2 t=0.90
J=0 S=0 E=1 W=deux a=-1.0
J=1 S=0 E=1 W=douze a=-2.0
J=2 S=1 E=2 W=nuits a=-1.0
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cats.txt").write_text(TEXT)
    Path("call.slf").write_text(SLF)


@pytest.fixture
def command(capsys):
    """Returns the status, the columns of each line, and the errors."""

    def call(*words):
        status = run("macaon", ["search", *words])
        output, errors = capsys.readouterr()
        return status, [line.split("\t") for line in output.splitlines()], errors

    return call


def test_a_text(command):
    lines = [["cats", "s1", "3", "7", "1", "best", "chat"], ["cats", "s2", "18", "23", "1", "best", "chats"]]
    assert command("[lemma=chat]", "cats.txt") == (0, lines, "")


def test_a_lattice_has_matches_off_its_best_path(command):
    lines = [
        ["call", "s1", "0.00", "0.90", "0.731", "best", "deux nuits"],
        ["call", "s1", "0.00", "0.90", "0.269", "other", "douze nuits"],
    ]
    arguments = ("[like_num] nuits", "call.slf", "--level", "prelex")
    assert command(*arguments) == (0, lines, "")
    assert command(*arguments, "-t", "0.5")[1] == command(*arguments, "-m", "1")[1] == lines[:1]
    assert [line[4] for line in command(*arguments, "--by-place")[1]] == ["1"]
    assert [line[4] for line in command(*arguments, "--scale", "0")[1]] == ["0.5", "0.5"]


@pytest.mark.parametrize(("name", "profile"), [("cats.txt", "text"), ("call.slf", "speech")])
@pytest.mark.parametrize("maker", ["convert", "annotate"])
def test_xml_gives_what_its_source_gives(command, name, profile, maker):
    options = ["--profile", profile] * (maker == "annotate")
    assert run("macaon", [maker, *options, name, "-o", f"{Path(name).stem}.xml"]) == 0
    direct = command("<NP Number=Plur>", name)
    assert direct[1]
    assert command("<NP Number=Plur>", f"{Path(name).stem}.xml") == direct


def test_json_lines_in_a_file(command):
    assert command("douze nuits", "call.slf", "--level", "prelex", "--json", "-o", "out") == (0, [], "")
    place = {"name": "call", "sentence": "s1", "start": 0, "end": 0.9, "probability": 0.268941421}
    words = {"on_best_path": False, "text": "douze nuits", "words": ["douze", "nuits"]}
    assert json.loads(Path("out").read_text()) == place | words


def test_a_bad_file_does_not_stop_the_others(command):
    status, lines, errors = command("chats|nuits", "cats.txt", "gone.txt", "call.slf")
    assert (status, [line[0] for line in lines]) == (1, ["cats", "call"])
    assert errors.startswith("macaon search: gone.txt")
    assert errors.endswith("1 failed, 2 searched\n")


def test_no_match_is_no_error(command):
    assert command("chien", "cats.txt", "call.slf") == (0, [], "")


@pytest.mark.parametrize(
    ("words", "message"),
    [(["[NOUN"], "cannot be read"), (["a", "-m", "0"], "from 1 up"), (["a", "--profile", "x"], "no profile 'x'")],
)
def test_a_bad_request_is_reported_once_before_any_input_is_read(command, words, message):
    status, lines, errors = command(*words, "-i", "gone.txt", "-i", "cats.txt")
    assert (status, lines, errors.count("\n")) == (1, [], 1)
    assert message in errors


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
def test_a_pipe_that_closes_early(monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    line = "set -o pipefail; macaon search '[]+' | head -1"
    done = subprocess.run(["bash", "-c", line], input=TEXT * 300, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (141, "-\ts1\t0\t2\t1\tbest\tLe\n", "")


@pytest.mark.parametrize(
    ("profile", "text", "pattern"),
    [
        ("noisy", "Il a une voitture.", "voiture"),
        ("accurate", "La petite porte le voile.", "[VERB]"),
        ("syntax", "Il dit que le chat dort.", "<Ssub>"),
    ],
)
def test_a_profile_finds_what_its_annotations_have(command, profile, text, pattern):
    Path("one.txt").write_text(text)
    assert run("macaon", ["annotate", "--profile", profile, "one.txt", "-o", "one.xml"]) == 0
    _, expected, _ = command(pattern, "one.xml")
    assert expected
    assert command("--profile", profile, pattern, "one.txt") == (0, expected, "")


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("[lemma=zzz] <NP>", ["ferme 2 portes"]),
        ("<VN>", []),
        ("<entity> [ADJ]", ["Marie Curie ferme"]),
        ("[ADJ] <pattern>", ["ferme 2"]),
    ],
)
def test_the_tags_and_lemmas_of_the_input_stay(command, pattern, words):
    rows = ["Marie Marie PROPN", "Curie Curie PROPN", "ferme zzz ADJ", "2 2 NUM", "portes porte NOUN"]
    Path("gold.conllu").write_text(
        "".join("\t".join([str(at), *row.split(), *"______"]) + "\n" for at, row in enumerate(rows, 1))
    )
    status, lines, _ = command(pattern, "gold.conllu")
    assert (status, [line[-1] for line in lines][:1]) == (0, words)


def test_the_parts_of_a_document_are_told_apart(command):
    Path("book.xml").write_text('<doc><p>Le chat dort.</p><p xml:id="end">Le chat rit.</p></doc>')
    assert run("maca_select", ["-t", "p", "book.xml", "-o", "book.xml"]) == 0
    assert [line[0] for line in command("chat", "book.xml")[1]] == ["book-1", "book-end"]
