"""From a recipe, its grammars and its sources to a model folder."""

import logging
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, partial
from itertools import chain
from pathlib import Path

from threadpoolctl import threadpool_limits

from macaon_spacy.decoding import read_text
from macaon_spacy.errors import located
from macaon_spacy.grammar.characters import compile_scanner
from macaon_spacy.grammar.chunks import compile_cascade
from macaon_spacy.grammar.patterns import compile_patterns
from macaon_spacy.model.folder import Resource, open_resource
from macaon_spacy.model.units import pack_units
from macaon_spacy.plain import plain
from macaon_spacy.spelling.rules import compile_rewrites
from macaon_spacy.stages.entries import UnitMaker
from macaon_spacy.stages.segmenter import Segmenter
from macaon_spacy.stages.spellings import Spellings
from macaon_spacy.stages.tokenizer import Tokenizer
from macaon_spacy.training import induction, labellers, ngrams, sources
from macaon_spacy.training.agreement import Agreement
from macaon_spacy.training.compounds import compound_units
from macaon_spacy.training.hmm import transitions
from macaon_spacy.training.lexicon import LexiconBuilder
from macaon_spacy.training.paradigms import Paradigms
from macaon_spacy.training.parser import parser_tables
from macaon_spacy.training.recipe import Recipe, parts_of
from macaon_spacy.training.sources import SourceEntry
from macaon_spacy.training.spelling import SpellingSources, words_table
from macaon_spacy.training.treebank import Treebank, read_sentences, with_lemmas, words_of
from macaon_spacy.training.vocabulary import Vocabulary

# The tables that come from a rule file alone.
RULE_TABLES = {
    "sentences": ("sentences.rules", compile_scanner),
    "tokens": ("tokens.rules", compile_scanner),
    "patterns": ("patterns.rules", compile_patterns),
    "spelling_rules": ("spelling.rules", compile_rewrites),
}
# Each has a section of its name in the recipe.
LATER_PARTS = {
    "compounds": labellers.compound_tables,
    "entities": labellers.entity_tables,
    "headlines": labellers.headline_tables,
    "parser": parser_tables,
}
PARTS = ("base", *LATER_PARTS)
_log = logging.getLogger(__name__)


def build(
    recipe: Recipe, corpora: Path, output: Path, parts: Collection[str] = PARTS, downloads: Path | None = None
) -> None:
    """Those of `parts` that the recipe has a corpus for. A later part reads the earlier ones' tables in `output`."""
    output.mkdir(parents=True, exist_ok=True)
    for part in (part for part in PARTS if part in parts and part in parts_of(recipe)):
        with threadpool_limits(1):  # sums must not depend on the number of cores
            if part in LATER_PARTS:
                tables = LATER_PARTS[part](recipe, corpora, output)
                resources = {name: Resource.from_bytes(name, table, name) for name, table in tables.items()}
            elif downloads and "sources" in recipe:
                resources = train(recipe, corpora, *_downloaded_lexicons(recipe, corpora, downloads))
            else:
                resources = _train_without_downloads(recipe, corpora)
        for name, resource in resources.items():
            resource.table.save(output / f"{name}.bin")
        _log.info("wrote %s to %s", part, output)


def _train_without_downloads(recipe: Recipe, corpora: Path) -> dict[str, Resource]:
    files = [corpora / each["file"] for each in recipe["treebanks"]]
    treebanks = [induction.tagged_blocks(file) for file in files]
    blocks = [block for each in treebanks for block in each]
    recipe = {"features": induction.features_in(blocks)} | recipe
    recipe |= {} if "contractions" in recipe else {"contractions": induction.contractions_in(blocks)}
    words = (with_lemmas([words_of(block, str, recipe["features"]) for block in each]) for each in treebanks)
    entries, frequencies = induction.induced_lexicon(list(chain.from_iterable(words)), _listed(recipe, corpora))
    return train(recipe, corpora, entries, frequencies, SpellingSources([], [], []))


def _listed(recipe: Recipe, corpora: Path) -> list[SourceEntry]:
    return induction.listed_entries((corpora / name for name in recipe["lexicons"]), recipe["tags"])


def _downloaded_lexicons(
    recipe: Recipe, corpora: Path, downloads: Path
) -> tuple[list[SourceEntry], dict[str, float], SpellingSources]:
    content = {name: sources.fetch(**source, downloads=downloads) for name, source in recipe["sources"].items()}
    frequencies = sources.read_frequencies(content["frequencies"])
    lefff, dela = list(sources.read_lefff(content["lefff"])), list(sources.read_dela(content["dela"]))
    entries = list(_with_ligatures(_merged(lefff, dela, frequencies), recipe["ligatures"]))
    entries += _reformed(entries, recipe["reformed"], frequencies) + _listed(recipe, corpora)
    return (
        entries,
        frequencies,
        SpellingSources([entry.form for entry in dela], *sources.read_affixes(content["lefff"])),
    )


def train(
    recipe: Recipe,
    corpora: Path,
    entries: list[SourceEntry],
    frequencies: Mapping[str, float],
    spelling: SpellingSources,
) -> dict[str, Resource]:
    made: dict[str, Resource] = {}

    def add(name: str, table: bytes) -> None:
        made[name] = Resource.from_bytes(name, table, name)
        _log.info("%s: %d bytes", name, len(table))

    for name, (file, compile_rules) in RULE_TABLES.items():
        add(name, _compiled(recipe, name, file, compile_rules))
    segmenter, tokenizer = Segmenter(), Tokenizer()
    segmenter.resources["sentences"], tokenizer.resources["tokens"] = made["sentences"], made["tokens"]
    treebanks = [
        Treebank(
            with_lemmas(list(read_sentences(corpora / each["file"], tokenizer, recipe["features"]))), each["weight"]
        )
        for each in recipe["treebanks"]
    ]
    # X comes first: the tagger gives the first tag to a word that nothing else fits.
    seen_tags = {word.tag for each in treebanks for sentence in each.sentences for word in sentence}
    tags = ["X", *sorted((seen_tags | {entry.tag for entry in entries} | {*recipe["tags"]}) - {"X"})]
    add("chunks", _compiled(recipe, "chunks", "chunks.rules", partial(compile_cascade, tags=tags), tags))

    is_compound = cache(lambda form: not form.isalpha() and len(tokenizer.pieces(form)) > 1)
    simple = (entry for entry in entries if not is_compound(entry.form))
    vocabulary = Vocabulary(treebanks, simple, frequencies, recipe["contractions"], tokenizer.type_of)
    _log.info("%d words", len(vocabulary.keys))
    agreement = Agreement(recipe["agreement"])
    paradigms = Paradigms(vocabulary, treebanks)
    lexicon = LexiconBuilder(vocabulary, tags, tokenizer.types(), recipe["token_types"], paradigms, agreement)
    table, priors = transitions(treebanks, lexicon.states, cache(lexicon.state_of))
    add("transitions", table)
    add("lexicon", lexicon.table(priors))
    add("agreement", agreement.table(treebanks))

    maker = UnitMaker(tokenizer, made["lexicon"].kernel, made["transitions"].kernel, recipe["contractions"])
    compounds = ((entry, maker.words(entry.form)) for entry in entries if is_compound(entry.form))
    # "à cause du" is found as "à cause de", then "le".
    whole = ((entry, words) for entry, words in compounds if not words[-1].contraction)
    add("units", pack_units(compound_units(whole, treebanks, maker), recipe["contractions"]))

    forms = (entry.form for entry in entries if is_compound(entry.form))
    add("spelling_words", words_table(vocabulary, spelling, forms, recipe["contractions"], tokenizer, made))

    texts = (text for name in recipe["texts"] for text in ngrams.read_texts(corpora / name))
    sentences = [list(ngrams.tokens_of(sentence)) for each in treebanks for sentence in each.sentences]
    sentences += (sentence for text in texts for sentence in ngrams.sentences_of(text, segmenter, tokenizer))
    spellings = Spellings(tokenizer, made["lexicon"].kernel, recipe["contractions"])
    add("ngrams", spellings.table(ngrams.kneser_ney(map(ngrams.spoken, sentences), spellings.log_probability)))
    return made


def _compiled(
    recipe: Recipe, name: str, file: str, compile_rules: Callable[[str], bytes], tags: list[str] | None = None
) -> bytes:
    """A borrowed French grammar is compiled already, which saves more time than a small treebank takes."""
    path = next(folder / file for folder in recipe["grammars"] if (folder / file).exists())
    if path.parent == recipe.get("borrowed") and tags in (None, list(open_resource(None, "lexicon").kernel.tags)):
        return open_resource(None, name).table.to_bytes()
    source = read_text(path)
    with located(path):
        return compile_rules(source)


def _merged(lefff: list[SourceEntry], dela: list[SourceEntry], frequencies: Mapping[str, float]) -> list[SourceEntry]:
    """All of Lefff and DELA's compounds, with DELA's simple words where Lefff lacks them and texts have them.

    DELA's compounds come first, and replace Lefff's, whose genders have slips.
    """
    listed = {(entry.form, entry.tag) for entry in lefff}
    compounds, simple = list[SourceEntry](), list[SourceEntry]()
    for entry in dela:
        if " " in entry.form:
            compounds.append(entry)
        elif entry.tag == "NUM" and (entry.form.lower(), "DET") in listed:  # DELA files numerals under determiners
            continue
        elif (entry.form, entry.tag) not in listed and (entry.form in frequencies or "-" in entry.form):
            simple.append(entry)
    replaced = {(entry.form, entry.tag) for entry in compounds}
    entries = [*compounds, *(entry for entry in lefff if (entry.form, entry.tag) not in replaced), *simple]
    return [entry._replace(form=plain(entry.form).text) for entry in entries]


def _with_ligatures(entries: list[SourceEntry], ligatures: Mapping[str, str]) -> Iterator[SourceEntry]:
    pattern = re.compile("|".join(ligatures))
    for entry in entries:
        yield entry
        if pattern.search(entry.form):
            form, lemma = (pattern.sub(lambda match: ligatures[match[0]], text) for text in (entry.form, entry.lemma))
            yield entry._replace(form=form, lemma=lemma)


def _reformed(
    entries: list[SourceEntry], reforms: Mapping[str, str], frequencies: Mapping[str, float]
) -> list[SourceEntry]:
    """They keep their traditional lemma. A spelling that is another word already, such as *sur*, is left out."""
    listed, added = {entry.form for entry in entries}, []
    for pattern, replacement in zip(map(re.compile, reforms), reforms.values(), strict=True):
        changed = (
            entry._replace(form=pattern.sub(replacement, entry.form)) for entry in entries if pattern.search(entry.form)
        )
        added += [entry for entry in changed if entry.form not in listed and entry.form in frequencies]
    return added
