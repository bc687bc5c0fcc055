"""Trains the CRF for the sentence ends that the grammar misses."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate

from macaon_spacy.labelling.headlines import GOES_ON, START, tokens_of
from macaon_spacy.labelling.words import WordColumns
from macaon_spacy.model.folder import Resource
from macaon_spacy.plain import plain
from macaon_spacy.training.crf import Examples, Settings, train_crf

_VIEWS = [
    *(f"{column}[{offset}]" for column in ("lower", "top") for offset in range(-2, 3)),
    *(
        "shape[-1] shape[0]",
        "shape[-2] shape[-1] shape[0]",
        "shape[-1] shape[0] shape[1]",
        "shape[0] shape[1] shape[2]",
    ),
    *("categories[0] shape[0]", "categories[0] shape[0] shape[-1]", "categories[0] shape[0] shape[1]"),
    *("top[-1] top[0] shape[0]", "top[0] shape[0] top[1] shape[1]", "categories[0] frequency[0] shape[0]"),
    *("top[-1] shape[-1] shape[0]", "form[0] shape[1]", "shape[0] suffix3[0]", "lower[-1] shape[0]"),
    *("from_start[0] verbs_before[0]", "to_end[0] verbs_after[0]", "verbs_before[0] verbs_after[0] top[0] shape[0]"),
    *("first_lower[0]", "first_shape[0] from_start[0]", "first_top[0] verbs_before[0] top[0]", "final_mark[0]"),
    *("first_top[0] verbs_before[0] categories[0] shape[0]", "likely[0] shape[0] top[1]", "top[-1] likely[0] shape[0]"),
    *("lower[-1] top[0]", "shape[-1] lower[0]", "suffix2[-1] shape[-1] top[0]"),
    "capitals[0] capitals[-1] capitals[-2] capitals[1]",
]
# A template gives no feature where its first column is 0, so only the words that could start a sentence count.
TEMPLATES = [f"may_start[0] {view}" for view in ("shape[0]", *_VIEWS)]
SETTINGS = Settings(dropout=0.3, l1=0.0, least=0.05)
_PARAGRAPH = 10  # sentences


def paragraphs(sentences: list[str]) -> Iterator[list[str]]:
    return (sentences[at : at + _PARAGRAPH] for at in range(0, len(sentences), _PARAGRAPH))


def headline_table(
    texts: Iterable[list[str]], resources: Mapping[str, Resource], settings: Settings = SETTINGS
) -> bytes:
    """A text is given in parts that each end a sentence. They are run together, as the layout would be too easy."""
    words, examples = WordColumns(resources["lexicon"].kernel), []
    for given in texts:
        parts = [" ".join(plain(part).text.split()) + " " for part in given if part.strip()]
        text, starts = "".join(parts), set(accumulate(map(len, parts)))
        tokens = tokens_of(text, resources["sentences"].kernel.cuts(text, "break"), resources["tokens"].kernel, words)
        places = zip(tokens.offsets.tolist(), tokens.may_start.tolist(), strict=True)
        labels = [START if may_start and offset in starts else GOES_ON for offset, may_start in places]
        alone = [(at, at + 1) for at in tokens.may_start.nonzero()[0].tolist()]
        examples.append(Examples(tokens.columns, tokens.bounds, labels, stretches=alone))
    return train_crf([examples], TEMPLATES, settings)
