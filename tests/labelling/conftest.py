import pytest

import macaon_spacy


@pytest.fixture(scope="package")
def accurate():
    return macaon_spacy.load("accurate")
