"""The French class of our profiles. It gives the results of spaCy's own, sooner.

Where our components follow each other, nothing can look at the Doc between them. So the first one
runs the stages of all, and the Doc is checked and written once instead of six times.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from spacy.lang.fr import French
from spacy.tokens import Doc

from macaon_spacy.pipeline.binding import mark_blank
from macaon_spacy.pipeline.component import Component

_Settings = dict[str, dict[str, Any]]


class ChainingFrench(French):
    def __call__(self, text: Any, *, disable: Iterable[str] = (), component_cfg: _Settings | None = None) -> Doc:
        skipped, settings, starts = self._chained(disable, component_cfg)
        return super().__call__(self._blank(text) if starts else text, disable=skipped, component_cfg=settings)

    def pipe(  # type: ignore[override]
        self, texts: Iterable[Any], *, disable: Iterable[str] = (), component_cfg: _Settings | None = None, **options: Any
    ) -> Iterator[Any]:
        if not options.get("as_tuples"):  # with tuples, spaCy calls this again on the texts alone
            disable, component_cfg, starts = self._chained(disable, component_cfg)
            if starts and options.get("n_process", 1) == 1:
                texts = map(self._blank, texts)
        return super().pipe(texts, disable=disable, component_cfg=component_cfg, **options)  # type: ignore[no-any-return]

    def _blank(self, text: Any) -> Any:
        return mark_blank(self.make_doc(text)) if isinstance(text, str) else text

    def _chained(self, disable: Iterable[str], settings: _Settings | None) -> tuple[Sequence[str], _Settings, bool]:
        """The components for spaCy to skip, the settings that hand them to the first of their chain, and
        whether one of ours comes first.
        """
        skipped, settings = [disable] if isinstance(disable, str) else list(disable), dict(settings or {})
        active = [(name, component) for name, component in self.pipeline if name not in skipped]
        followers: list[Component] = []
        for (name, component), (_, before) in zip(active, [("", None), *active], strict=False):
            if not isinstance(component, Component):
                continue
            if isinstance(before, Component) and component._can_follow(before):
                followers.append(component)
                skipped.append(name)
            else:
                followers = []
                settings[name] = {**settings.get(name, {}), "_followers": followers}
        return skipped, settings, bool(active) and isinstance(active[0][1], Component)
