from pathlib import Path

import pytest

from macaon_spacy.cli.main import run


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line beside the given files. Returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(line, **files):
        for name, content in files.items():
            Path(name).write_text(content, encoding="utf-8")
        program, *words = line.split()
        try:
            status = run(program, words)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call
