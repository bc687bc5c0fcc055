"""Each stage's settings, described once for its class, its spaCy factory and its command.

Every `Language()` imports this module, so it imports nothing heavy.
"""

from typing import Any, NamedTuple


class Setting(NamedTuple):
    name: str
    type: Any
    default: Any
    help: str


class Description(NamedTuple):
    summary: str
    settings: tuple[Setting, ...]
    assigns: tuple[str, ...] = ()


_MODEL = Setting("model", str | None, None, "the folder of a model, instead of the French one")
_RULES = Setting("rules", str | None, None, "a rule file, instead of the model's grammar")
_LIMITS = (
    Setting("nbest", int | None, None, "keep this many paths in each sentence; -1 keeps all"),
    Setting("beam", float | None, None, "keep the arcs on a path within this log score of the best"),
)
_CASELESS = Setting("caseless", bool | None, None, "whether case tells nothing; by default, for a recogniser's words")
_ENTRIES = Setting("entries", str | None, None, "a file of lexicon entries: form, tag, lemma, features, with tabs")
SCALES = (
    Setting("input_scale", float, 1.0, "the factor on the weights of the input lattice"),
    Setting("ngram_scale", float, 0.0, "the factor on the scores of the word n-gram model"),
    Setting("agreement_scale", float, 0.0, "the factor on the scores of agreement"),
    Setting("word_bonus", float, 0.0, "a score added for each token"),
)
_HEADLINES = Setting("headlines", bool, False, "also find the ends of sentences that have no punctuation")
_ARPA = Setting("arpa", str | None, None, "a word n-gram model in ARPA format, instead of the model's")
_WORDINGS = Setting("wordings", int | None, None, "read this many word sequences of each sentence, at most")
_THRESHOLD = Setting("threshold", float, 16.0, "the highest cost of a correction")

STAGES = {
    "maca_segmenter": Description(
        "cut text into sentences", (_MODEL, _RULES, _HEADLINES), ("token.is_sent_start", "doc.sents")
    ),
    "maca_tokenizer": Description("cut sentences or words into typed tokens", (_MODEL, _RULES, *_LIMITS)),
    "maca_patterns": Description(
        "find dates, addresses and other patterns",
        (
            _MODEL,
            Setting("rules", str | None, None, "a rule file, in addition to the model's grammars"),
            Setting("without", str | None, None, "labels whose rules in the model are switched off, with commas"),
            *_LIMITS,
        ),
        ("doc.spans",),
    ),
    "maca_speller": Description(
        "add corrections, accents and capitals as alternatives", (_MODEL, _RULES, _THRESHOLD, *_LIMITS)
    ),
    "maca_lexer": Description("group tokens into lexical units", (_MODEL, _ENTRIES, _CASELESS, *_LIMITS)),
    "maca_tagger": Description(
        "tag lexical units", (_MODEL, *SCALES, _ARPA, _CASELESS, *_LIMITS), ("token.pos", "token.tag")
    ),
    "maca_mwe": Description(
        "find compounds and tags together", (_MODEL, _WORDINGS, _CASELESS, *_LIMITS), ("token.pos", "token.tag")
    ),
    "maca_anamorph": Description("add lemmas and features", (_MODEL, *_LIMITS), ("token.lemma", "token.morph")),
    "maca_chunker": Description("group tagged units into chunks", (_MODEL, _RULES, *_LIMITS), ("doc.spans",)),
    "maca_ner": Description("find named entities", (_MODEL, _WORDINGS, _CASELESS), ("doc.ents",)),
    "maca_parser": Description(
        "find trees and dependencies",
        (
            _MODEL,
            _WORDINGS,
            Setting("analyses", int | None, None, "read this many analyses into tags and compounds; 0 reads tokens"),
            Setting("tagged", bool, True, "whether simple words keep the tags of those analyses"),
            Setting("lattice_scale", float, 2.0, "the factor on the weights of those analyses"),
            Setting("span_scale", float, 1.0, "the factor on the scores of phrases by the words at their edges"),
            Setting("grammars", int | None, None, "use this many of the model's grammars; fewer are faster"),
            Setting("max_length", int, 250, "give a flat tree to a sentence of more tokens"),
            Setting("nbest", int | None, None, "keep this many trees for each sentence"),
            Setting("beam", float | None, None, "keep the trees within this log score of the best"),
        ),
        ("token.head", "token.dep"),
    ),
}
