"""The entry points. Every `Language()` imports this module, so it loads no kernel and no model."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

from spacy.language import Language
from spacy.util import registry

import macaon_spacy.pipeline.extensions  # noqa: F401
from macaon_spacy.stages.settings import STAGES, Setting

_OVERWRITE = Setting("overwrite", bool, False, "replace the tokens, sentences or annotations that came from elsewhere")
# The main score of each component, for `spacy train`.
_SCORE_WEIGHTS: dict[str, dict[str, float | None]] = {
    "maca_segmenter": {"sents_f": 1.0},
    "maca_tokenizer": {"token_f": 1.0},
    "maca_patterns": {"spans_patterns_f": 0.0},
    "maca_speller": {"spelling_acc": 0.0},
    "maca_lexer": {"compounds_offered": 0.0},
    "maca_tagger": {"pos_acc": 1.0, "word_acc": 0.0},
    "maca_mwe": {"pos_acc": 1.0, "spans_compounds_f": 1.0},
    "maca_anamorph": {"lemma_acc": 0.5, "morph_acc": 0.5},
    "maca_chunker": {"spans_chunks_f": 0.0},
    "maca_ner": {"ents_f": 1.0},
    "maca_parser": {"dep_uas": 0.5, "dep_las": 0.5},
}


def _register(stage: str) -> Callable[..., Any]:
    def make(nlp: Language, name: str, overwrite: bool, **settings: Any) -> Any:
        from macaon_spacy.pipeline.component import make_component

        return make_component(nlp.vocab, name, stage, overwrite, settings)

    settings = (*STAGES[stage].settings, _OVERWRITE)
    types = {"nlp": Language, "name": str} | {setting.name: setting.type for setting in settings}
    # spaCy checks a config against the signature of its factory.
    make.__signature__ = Signature(  # type: ignore[attr-defined]
        [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, annotation=kind) for name, kind in types.items()]
    )
    make.__annotations__ = types
    make.__name__ = make.__qualname__ = "make_" + stage.removeprefix("maca_")
    Language.factory(
        stage,
        default_config={setting.name: setting.default for setting in settings},
        assigns=["doc._.lattice", *STAGES[stage].assigns],
        retokenizes=stage != "maca_segmenter",
        default_score_weights=_SCORE_WEIGHTS[stage],
        func=make,
    )
    return make


make_segmenter = _register("maca_segmenter")
make_tokenizer = _register("maca_tokenizer")
make_patterns = _register("maca_patterns")
make_speller = _register("maca_speller")
make_lexer = _register("maca_lexer")
make_tagger = _register("maca_tagger")
make_mwe = _register("maca_mwe")
make_anamorph = _register("maca_anamorph")
make_chunker = _register("maca_chunker")
make_ner = _register("maca_ner")
make_parser = _register("maca_parser")


@registry.tokenizers("macaon.Tokenizer.v1")  # type: ignore[untyped-decorator]
def configure_tokenizer() -> Callable[[Language], Any]:
    return _make_text_tokenizer


@registry.callbacks("macaon.chaining.v1")  # type: ignore[untyped-decorator]
def configure_chaining() -> Callable[[Language], Language]:
    return _with_chaining


@registry.readers("macaon.Corpus.v1")  # type: ignore[untyped-decorator]
def configure_corpus(
    path: str | None, format: str | None = None, reference: str | None = None
) -> Callable[[Language], Any]:
    def read(nlp: Language) -> Any:
        from macaon_spacy.pipeline.corpus import examples

        return examples(nlp, path, format, reference)

    return read


def _with_chaining(nlp: Language) -> Language:
    """For `after_creation`, when there are no components yet: spaCy refuses a subclass from `before_creation`."""
    if nlp.lang != "fr":  # importing spaCy's French takes seconds
        return nlp
    from macaon_spacy.pipeline.language import ChainingFrench

    if type(nlp) not in ChainingFrench.__bases__:
        return nlp
    return ChainingFrench(nlp.vocab, meta=nlp.meta, create_tokenizer=lambda _: nlp.tokenizer)


def _make_text_tokenizer(nlp: Language) -> Any:
    from macaon_spacy.pipeline.tokenizer import TextTokenizer

    return TextTokenizer(nlp.vocab)
