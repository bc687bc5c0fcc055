import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import macaon_spacy

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def nlp():
    return macaon_spacy.load()


@pytest.fixture(scope="session")
def speech():
    return macaon_spacy.load("speech")


@pytest.fixture(scope="session")
def shared():
    """The folder of corpora and real files, which are not ours to commit."""
    folder = Path(os.environ.get("MACAON_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    if not (folder / "corpora").is_dir():
        pytest.skip("needs the corpora and sample files: set MACAON_SHARED to their folder")
    return folder
