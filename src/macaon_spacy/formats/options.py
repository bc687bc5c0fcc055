"""What a user can tell the readers and writers. The commands' flags are made from the same table."""

from collections.abc import Mapping
from math import isfinite
from os import PathLike, fspath
from typing import Any, NamedTuple

from macaon_spacy.errors import MacaonError
from macaon_spacy.lattice.validation import LEVELS


class Option(NamedTuple):
    type: type
    help: str
    choices: tuple[str, ...] = ()
    is_for_writing: bool = False


OPTIONS = {
    "encoding": Option(str, "the encoding of input that does not declare one (default: UTF-8)"),
    "acoustic_scale": Option(float, "the factor on acoustic scores (default: the file's, else 1)"),
    "language_scale": Option(float, "the factor on language-model scores (default: the file's, else 1)"),
    "word_penalty": Option(float, "a natural-log score added for each word (default: the file's, else 0)"),
    "node_times": Option(str, "SLF: whether a node's time is the start or the end of its word", ("start", "end")),
    "level": Option(str, "the level to write as a lattice (default: the highest)", LEVELS[:3], True),
}


class Options(NamedTuple):
    encoding: str | None = None
    acoustic_scale: float | None = None
    language_scale: float | None = None
    word_penalty: float | None = None
    node_times: str | None = None
    level: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        return cls(**{name: _checked(name, value) for name, value in given.items()})


def _checked(name: str, value: Any) -> Any:
    if name not in OPTIONS:
        raise MacaonError(f"there is no option {name!r}; the options are {', '.join(OPTIONS)}")
    option, value = OPTIONS[name], fspath(value) if isinstance(value, PathLike) else value
    is_valid = isinstance(value, int | float) and isfinite(value) if option.type is float else isinstance(value, option.type)
    if value is not None and (not is_valid or (option.choices and value not in option.choices)):
        wanted = " or ".join(option.choices) or {float: "a finite number", str: "a string"}.get(option.type, "True or False")
        raise MacaonError(f"the option {name} is {value!r}; give {wanted}")
    return value


def flag(name: str) -> str:
    """How messages name an option, for both kinds of user."""
    return f"--{name.replace('_', '-')} (or {name}=)"
