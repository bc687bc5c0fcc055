"""The commands as processes: pipes, signals, and what they import."""

import os
import signal
import subprocess
import sys
import sysconfig
from subprocess import PIPE

import pytest
from formats.samples import SLF

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell and signals")

TEXT = "M. Dupont mange du pain et une pomme de terre cuite.\r\n\r\nL’a-t-il vu, au fur et à mesure ?\x0c\n"
STAGES = "maca_tokenizer | maca_lexer | maca_tagger -n 20 | maca_anamorph | maca_chunker"


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")


def shell(line, content):
    result = subprocess.run(line, shell=True, input=content.encode(), capture_output=True, check=True)
    assert result.stderr == b""
    return result.stdout.decode()


def test_the_pipe_equals_the_chain():
    piped = shell(f"txt2macaon | maca_segmenter | {STAGES}", TEXT)
    assert 'stype="NP"' in piped
    assert piped == shell("macaon annotate -n 20", TEXT)


def test_the_pipe_equals_the_chain_on_speech():
    stages = STAGES.replace(" |", " --profile speech |")
    assert shell(f"htk2macaon | {stages}", SLF) == shell("macaon annotate --profile speech -n 20", SLF)


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(["txt2macaon"], stdin=PIPE, stdout=PIPE, stderr=PIPE) as process:
        process.stdout.close()
        process.stdin.write(b"Il dort.")
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_ctrl_c_ends_quietly_and_leaves_no_file(tmp_path):
    def hear_ctrl_c():  # a shell makes its background jobs, and so maybe this one, deaf to it
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    line = ["txt2macaon", "-o", tmp_path / "out.xml"]
    with subprocess.Popen(line, stdin=PIPE, stderr=PIPE, preexec_fn=hear_ctrl_c) as process:
        process.stdin.write(b"a" * 500_000)  # more than a pipe holds, so it returns once the command is reading
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 130)
    assert list(tmp_path.iterdir()) == []


def test_commands_import_neither_spacy_nor_pynini():
    code = "import sys, macaon_spacy.cli.main as m; m.run('macaon', ['annotate']); print(*sys.modules, file=sys.stderr)"
    result = subprocess.run([sys.executable, "-c", code], input=b"Il dort.", capture_output=True, check=True)
    assert b"VERB" in result.stdout
    assert {b"spacy", b"thinc", b"pynini"}.isdisjoint(result.stderr.split())


@pytest.mark.parametrize("redirection", ["<&-", ">&-"])
def test_a_stream_that_was_never_open_gives_one_message(redirection):
    result = subprocess.run(f"txt2macaon {redirection}", shell=True, input=b"Il dort.", capture_output=True)
    assert (result.returncode, result.stderr.count(b"\n")) == (1, 1)


def test_messages_never_join_the_output():
    assert shell("txt2macaon -v 2>&-", TEXT) == shell("txt2macaon", TEXT)
