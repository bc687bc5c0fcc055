"""Trains the CRFs of a recipe, over the tables that a model folder already has."""

from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import pairwise
from pathlib import Path
from typing import Any

from macaon_spacy.decoding import read_text
from macaon_spacy.errors import MacaonError
from macaon_spacy.labelling.words import code
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.model.folder import Resource, open_resource
from macaon_spacy.stages.entries import UnitMaker
from macaon_spacy.stages.lexer import Lexer
from macaon_spacy.stages.patterns import Patterns
from macaon_spacy.stages.segmenter import Segmenter
from macaon_spacy.stages.stage import Stage
from macaon_spacy.stages.tagger import Tagger
from macaon_spacy.stages.tokenizer import Tokenizer
from macaon_spacy.training import entities, headlines, mwe
from macaon_spacy.training.articles import in_parts, read_articles
from macaon_spacy.training.expressions import collocation_table
from macaon_spacy.training.ngrams import read_texts
from macaon_spacy.training.speaking import Spoken, as_spoken
from macaon_spacy.training.treebank import Word, read_sentences, texts_in

Recipe = Mapping[str, Any]
_TREEBANK_WEIGHT = 3  # for headlines, against that of a text, of which only the paragraphs' ends are known


def _chain(model: Path, caseless: bool) -> list[Stage]:
    folder = str(model)
    early: list[Stage] = [Segmenter(model=folder), Tokenizer(model=folder), Patterns(model=folder)]
    return [*early, Lexer(model=folder, caseless=caseless), Tagger(model=folder, caseless=caseless)]


def _run(stages: list[Stage], data: LatticeData) -> LatticeData:
    return reduce(lambda each, stage: stage(each), stages, data)


def compound_corpus(recipe: Recipe, corpora: Path, model: Path) -> mwe.Corpus:
    def read(name: str) -> list[list[Word]]:
        return list(read_sentences(corpora / name, Tokenizer(model=str(model)), ()))

    settings = recipe["compounds"]
    others = (each["file"] for each in recipe["treebanks"] if each["file"] != settings.get("replaces"))
    return mwe.Corpus(read(settings["file"]), [sentence for name in others for sentence in read(name)])


def unit_maker(model: Path) -> UnitMaker:
    lexicon, hmm, units = (open_resource(model, name) for name in ("lexicon", "transitions", "units"))
    return UnitMaker(Tokenizer(model=str(model)), lexicon.kernel, hmm.kernel, units.table.facts["contractions"])


def compound_tables(recipe: Recipe, corpora: Path, model: Path) -> dict[str, bytes]:
    corpus = compound_corpus(recipe, corpora, model)
    treebanks = (
        list(zip(mwe.lower_words(sentence), (word.tag for word in sentence), strict=True))
        for sentence in (*corpus.marked, *corpus.unmarked)
    )
    collocations = collocation_table([*treebanks, *_tagged_texts(recipe, corpora, model)])
    resources = {name: open_resource(model, name) for name in ("lexicon", "units")}
    resources["collocations"] = Resource.from_bytes("collocations", collocations, "the collocations")
    tables = mwe.compound_tables(corpus, recipe["compounds"]["features"], resources, unit_maker(model))
    return {"collocations": collocations, **tables}


def _tagged_texts(recipe: Recipe, corpora: Path, model: Path) -> Iterator[list[tuple[str, str]]]:
    tags, chain = list(open_resource(model, "lexicon").kernel.tags), _chain(model, caseless=False)
    names = {code(tag): tag for tag in tags}
    for text in (text for name in recipe["texts"] for text in read_texts(corpora / name) if text):
        forms, bounds, codes, _ = entities.tagged(_run(chain, LatticeData.of_text(text)), [], tags).sentences
        words = [
            (form.partition("\t")[0].lower(), names.get(tag, ""))
            for form, tag in zip(forms, codes.tolist(), strict=True)
        ]
        yield from (words[start:end] for start, end in pairwise(bounds))


def entity_tables(recipe: Recipe, corpora: Path, model: Path) -> dict[str, bytes]:
    lexicon, settings = open_resource(model, "lexicon"), recipe["entities"]
    tags, cased, caseless = list(lexicon.kernel.tags), _chain(model, False), _chain(model, True)
    written, spoken = [], []
    articles = list(read_articles(corpora / settings["file"], settings.get("labels", {})))
    for turn, (text, spans) in enumerate(in_parts(articles, entities.FEWEST_TEXTS, Segmenter(model=str(model)).bounds)):
        data = _run(cased, LatticeData.of_text(text))
        written.append(entities.tagged(data, spans, tags))
        said = as_spoken(Spoken(text, data.bounds, spans), settings.get("spoken", {}), turn)
        heard = _run(caseless, LatticeData(text=said.text, bounds=said.bounds, segmented=True))
        spoken.append(entities.tagged(heard, said.entities, tags))
    return entities.entity_tables(written, spoken, lexicon)


def headline_tables(recipe: Recipe, corpora: Path, model: Path) -> dict[str, bytes]:
    """From the sentences of some treebanks, and the paragraphs of the texts."""
    texts = [text.split("\n") for name in recipe["texts"] for text in read_texts(corpora / name)]
    for name in recipe["headlines"]["treebanks"]:
        if not (sentences := texts_in(read_text(corpora / name))):
            raise MacaonError(f"{corpora / name}: it has no `# text =` lines; add them, or take it out of [headlines]")
        texts += [*headlines.paragraphs(sentences)] * _TREEBANK_WEIGHT
    resources = {name: open_resource(model, name) for name in ("lexicon", "sentences", "tokens")}
    return {"sentence_crf": headlines.headline_table(texts, resources)}
