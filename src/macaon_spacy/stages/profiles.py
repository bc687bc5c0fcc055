"""The stages by name, and the profiles: spaCy config files that the command reads too."""

import json
from configparser import ConfigParser
from pathlib import Path
from typing import Any

from macaon_spacy.errors import MacaonError
from macaon_spacy.model.folder import profile_names, shipped
from macaon_spacy.stages.anamorph import Anamorph
from macaon_spacy.stages.chunker import Chunker
from macaon_spacy.stages.lexer import Lexer
from macaon_spacy.stages.mwe import Mwe
from macaon_spacy.stages.ner import Ner
from macaon_spacy.stages.parser import Parser
from macaon_spacy.stages.patterns import Patterns
from macaon_spacy.stages.segmenter import Segmenter
from macaon_spacy.stages.speller import Speller
from macaon_spacy.stages.stage import Stage
from macaon_spacy.stages.tagger import Tagger
from macaon_spacy.stages.tokenizer import Tokenizer

_CLASSES: tuple[type[Stage], ...] = (
    Segmenter,
    Tokenizer,
    Patterns,
    Speller,
    Lexer,
    Tagger,
    Mwe,
    Anamorph,
    Chunker,
    Ner,
    Parser,
)
STAGE_CLASSES = {stage.name: stage for stage in _CLASSES}


def profile_path(profile: str) -> Path:
    if profile not in profile_names():
        raise MacaonError(f"there is no profile {profile!r}; choose one of {', '.join(profile_names())}")
    return shipped("configs", f"{profile}.cfg")


def profile_settings(profile: str) -> dict[str, dict[str, Any]]:
    """The settings of each stage, in their order."""
    config = ConfigParser(interpolation=None)
    config.read(profile_path(profile), encoding="utf-8")
    sections = {name: config[f"components.{name}"] for name in json.loads(config["nlp"]["pipeline"])}
    return {
        name: {key: json.loads(value) for key, value in section.items() if key not in ("factory", "model")}
        for name, section in sections.items()
    }
