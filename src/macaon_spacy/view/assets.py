"""The style sheets, scripts and markup in static/."""

from functools import cache
from importlib.resources import files


@cache
def asset(name: str) -> str:
    return files("macaon_spacy.view").joinpath("static", name).read_text(encoding="utf-8")
