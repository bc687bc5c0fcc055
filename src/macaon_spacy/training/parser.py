"""Trains the tables of maca_parser, over those that a model folder already has."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from macaon_spacy.decoding import read_text
from macaon_spacy.errors import MacaonError, located
from macaon_spacy.labelling.words import WordColumns
from macaon_spacy.model.folder import open_resource
from macaon_spacy.parsing.schemes import merged
from macaon_spacy.parsing.tokens import Cutter, cutter, spaced
from macaon_spacy.stages.tokenizer import Tokenizer
from macaon_spacy.training.alignment import aligned
from macaon_spacy.training.bracketed import read_trees
from macaon_spacy.training.dependencies import dependency_tables
from macaon_spacy.training.grammars import Plan, grammar_table
from macaon_spacy.training.leaves import correspondence, leaf_tables
from macaon_spacy.training.spans import span_table
from macaon_spacy.training.treebank import blocks_in

_PLANNED = ("scheme", "cycles", "grammars", "seed")


def leaf_cutter(model: Path | None) -> Cutter:
    """From the word of a leaf to the tokens that a text would have."""
    cut = cutter(Tokenizer(model=model and str(model)).pieces)
    return lambda word: cut(spaced(word))


def parser_tables(recipe: Mapping[str, Any], corpora: Path, model: Path) -> dict[str, bytes]:
    settings, lexicon, tokens_of = recipe["parser"], open_resource(model, "lexicon").kernel, leaf_cutter(model)
    with located("the recipe's [parser]"):
        for missing in (name for name in ("file", *_PLANNED) if name not in settings):
            raise MacaonError(f"it has no {missing}; give file, {', '.join(_PLANNED)}")
        (plan := Plan(*map(settings.get, _PLANNED))).check()
    trees, sentences = list(map(merged, read_trees(corpora / settings["file"]))), []
    if "dependencies" in settings:
        content = read_text(path := corpora / settings["dependencies"])
        with located(path):
            sentences = list(aligned(trees, blocks_in(content)))
            if not sentences:
                raise MacaonError(
                    f"none of its sentences is among the trees of {settings['file']}; give the same corpus"
                )
    tables, uses = dependency_tables(sentences)
    leaf_tags = sorted({leaf.label for tree in trees for leaf in tree.leaves()})
    word_tags, fits = correspondence(sentences, leaf_tags, tokens_of)
    facts = {"leaf_tags": leaf_tags, "word_tags": word_tags, "relation_uses": uses}
    tables["grammars"] = grammar_table(trees, plan, lexicon, tokens_of, {"correspondence": fits}, **facts)
    tables["span_crf"] = span_table(trees, tokens_of)
    return tables | leaf_tables(trees, WordColumns(lexicon), tokens_of)
