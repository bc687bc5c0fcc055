"""What all stages share: settings, tables, building the levels that they need, pruning and stamping."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from macaon_spacy._kernels.level import Level
from macaon_spacy.decoding import read_text
from macaon_spacy.errors import MacaonError, located
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.search import check_limits, pruned_level
from macaon_spacy.model.folder import Resource, open_resource
from macaon_spacy.stages.settings import STAGES

_Kind = TypeVar("_Kind", bound="Stage")


class Stage(ABC):
    name: ClassVar[str]
    # The tables that it runs, and that a saved pipeline holds for it.
    tables: tuple[str, ...]
    # The stage that makes its input.
    previous: ClassVar["type[Stage] | None"] = None

    def __init__(self, **settings: Any) -> None:
        defaults = {setting.name: setting.default for setting in STAGES[self.name].settings}
        for unknown in settings.keys() - defaults.keys():
            raise MacaonError(f"{self.name} has no setting {unknown!r}; it has {', '.join(defaults)}")
        self.settings = defaults | settings
        with located(self.name):
            check_limits(self.settings.get("beam"), self.settings.get("nbest"))
        # Filled on first use, because a saved pipeline brings its tables and its settings may name files long gone.
        self.resources: dict[str, Resource] = {}
        self._remembered: dict[tuple[Resource, ...], Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the tables, as the files of the settings may be gone when it is opened."""
        return {**vars(self), "_remembered": {}, "resources": {name: self.resource(name) for name in self.tables}}

    def __call__(self, data: LatticeData) -> LatticeData:
        return self._run(self._prepared(data))

    @staticmethod
    @abstractmethod
    def is_done(data: LatticeData) -> bool:
        """Whether the lattice already has what this stage makes."""

    @abstractmethod
    def _run(self, data: LatticeData) -> LatticeData: ...

    def _prepared(self, data: LatticeData) -> LatticeData:
        return data if self.previous is None or self.previous.is_done(data) else self._feeder(data)

    @cached_property
    def _feeder(self) -> "Stage":
        assert self.previous is not None
        return self._helper(self.previous)

    def _helper(self, kind: type[_Kind]) -> _Kind:
        """Another stage, with this one's model."""
        names = [setting.name for setting in STAGES[kind.name].settings]
        return kind(
            **{key: self.settings[key] for key in ("model", "caseless") if key in names and key in self.settings}
        )

    def resource(self, name: str) -> Resource:
        if name not in self.resources:
            self.resources[name] = self._load(name)
        return self.resources[name]

    def _derived(self) -> Any:
        """What `_worked_out` gave, for as long as the tables stay: a saved pipeline may bring others."""
        resources, remembered = tuple(map(self.resource, self.tables)), self._remembered
        if resources not in remembered:
            self._remembered = remembered = {resources: self._worked_out()}
        return remembered[resources]

    def _worked_out(self) -> Any:
        """Objects that a stage builds from its tables, such as caches of words."""
        return None

    def _load(self, name: str) -> Resource:
        return open_resource(self.settings["model"], name)

    def _compiled(self, name: str, compile_rules: Callable[[str], bytes]) -> Resource:
        path = Path(self.settings["rules"])
        source = read_text(path)
        with located(path):
            return Resource.from_bytes(name, compile_rules(source), str(path))

    def _is_caseless(self, data: LatticeData) -> bool:
        return data.text is None if self.settings["caseless"] is None else bool(self.settings["caseless"])

    def _with_level(self, data: LatticeData, level: Level) -> LatticeData:
        """The lattice with this level on top, pruned. The levels that stood on the old one go with it."""
        return data.stamped(self.name, top=pruned_level(level, self.settings["beam"], self.settings["nbest"]))


def required_level(data: LatticeData, rank: int) -> Level:
    level = data.level(rank)
    assert level is not None, "_prepared builds it"
    return level
