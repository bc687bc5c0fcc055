"""The commands' options and reports, in this process."""

from importlib.metadata import entry_points
from pathlib import Path

import pytest
from formats.helpers import annotated, level, read, read_one, written
from formats.samples import SAMPLES, SLF

from macaon_spacy import __version__
from macaon_spacy.cli.commands import PROGRAMS

TEXT = "Il mange une pomme de terre cuite."


@pytest.mark.parametrize("program", ["macaon annotate", "macaon convert", *PROGRAMS])
def test_standard_options(command, program):
    status, output, _ = command(f"{program} -h")
    assert status == 0
    assert all(f"\n  {option}" in output for option in ("-i", "-o", "-v", "-V"))
    assert command(f"{program} -V") == (0, f"macaon_spacy {__version__}\n", "")


def test_every_command_is_installed():
    scripts = entry_points(group="console_scripts")
    assert {each.name for each in scripts if each.module.startswith("macaon_spacy")} == {"macaon", *PROGRAMS}


def test_nbest(command):
    def count(option):
        return level(read_one(command(f"maca_tagger {option} a", a=TEXT)[1]), "morpho").count_paths()

    assert (count("-n 1"), count("-n 3")) == (1, 3)
    assert count("-n -1") == count("--beam 1000") > count("")


def test_the_command_gives_what_spacy_gives(command, nlp):
    rows = [line.split("\t") for line in command("macaon annotate a --to conllu", a=TEXT)[1].splitlines()[3:-1]]
    assert [row[1:4] for row in rows] == [[token.text, token.lemma_, token.pos_] for token in nlp(TEXT)]


def test_what_macaon2txt_shows(command):
    content = written(annotated("Les chats dorment."), "macaon")
    assert command("macaon2txt -l a", a=content)[1] == "le chat dormir .\n"
    assert command("maca2txt -lpcw a")[1].startswith("[NP Les/le/DET chats/chat/NOUN] [")


def test_macaon2txt_puts_each_bare_text_on_its_line(command):
    assert command("macaon2txt a b", a="Un.", b="Deux.")[1] == "Un.\nDeux.\n"


def test_converters(command):
    assert command("htk2macaon a -o b", a=SLF)[0] == 0
    assert command("macaon2htk -i b")[1] == written(read(SLF), "slf")
    assert command("macaon2lorg b")[1] == "le café\n"
    for program, format in (("fsm2macaon", "fst"), ("lorg2macaon", "lorg")):
        assert level(read_one(command(f"{program} a", a=SAMPLES[format])[1])).best().words == ["le", "café"]


def test_select_and_remove(command):
    assert command("maca_select -t p a -o a", a="<d><p>Il dort.</p><q>Non.</q></d>")[0] == 0
    assert command("macaon annotate a -o a")[0] == 0
    assert command("macaon2txt -w a")[1] == "Il dort .\n"
    assert command("maca_select --remove a")[1].endswith("?>\n<d><p>Il dort.</p><q>Non.</q></d>\n")


@pytest.mark.parametrize("format", ["slf", "kaldi", "macaon"])
def test_a_bad_utterance_is_named_and_the_others_are_written(command, format):
    lattices = read("".join(SLF.replace("=un", f"={name}") for name in ("un", "deux", "trois")))
    before, name, after = written(lattices, format).partition("deux")
    damage = {"slf": ("a=-1", "a=x"), "kaldi": (",", ",x"), "macaon": (' w="', ' w="x')}[format]
    status, output, errors = command("macaon annotate --profile speech a", a=before + name + after.replace(*damage, 1))
    assert (status, [data.name for data in read(output)]) == (1, ["un", "trois"])
    assert "a: utterance deux: line" in errors
    assert errors.endswith("1 failed, 2 written\n")


def test_an_input_is_not_replaced_by_a_part_of_itself(command):
    content = SLF + SLF.replace("a=-1", "a=x")
    status, _, errors = command("maca_conv a -o ./a", a=content)
    assert (status, Path("a").read_text(encoding="utf-8")) == (1, content)
    assert "stays as it was" in errors
    assert command("maca_conv a -o ./a", a=SLF)[0] == 0
    assert "<macaon" in Path("a").read_text(encoding="utf-8")


def test_an_utterance_that_the_format_cannot_hold(command):
    status, output, errors = command("maca_conv a b a --to ctm", a=SLF, b=SAMPLES["fst"])
    assert (status, len(output.splitlines())) == (1, 4)
    assert "b: there are no times" in errors
    assert errors.endswith("1 failed, 2 written\n")


@pytest.mark.parametrize(
    "line", ["maca_conv missing -o out", "maca_conv a --to slf -o out", "maca_conv a --to fst -o out"]
)
def test_the_output_stays_if_every_input_fails(command, line):
    assert command(line, a=TEXT, out="avant")[0] == 1
    assert Path("out").read_text() == "avant"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("macaon", 2, "COMMAND"),
        ("macaon annotate a --to yaml", 2, "invalid choice"),
        ("macaon annotate a --profile poetry", 1, "choose one of"),
        ("macaon annotate a --entries missing", 1, "missing: cannot read it"),
        ("maca_tagger a -n 0", 1, "nbest"),
        ("maca_select a", 1, "-t NAME"),
    ],
)
def test_mistakes(command, line, status, message):
    found, output, errors = command(line, a=TEXT)
    assert (found, output) == (status, "")
    assert message in errors
