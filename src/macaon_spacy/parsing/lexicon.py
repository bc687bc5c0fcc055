"""The grammars' lexicon. An entry is a tag with a key: a common word, or the signature of rarer ones."""

from collections import defaultdict
from functools import lru_cache
from math import log
from typing import NamedTuple

import numpy as np

from macaon_spacy._kernels.lexicon import Lexicon
from macaon_spacy._kernels.strings import Strings, lowered
from macaon_spacy.lattice.tree import JOINER
from macaon_spacy.lattice.validation import Rows
from macaon_spacy.model.table import Table

# Keys that start with a tab are signatures. This one fits every word.
ANY = "\t"
_UNSEEN = 0.01  # the count of a tag that rare words never have


def keys_of(form: str, lexicon: Lexicon) -> list[str]:
    """From the most general: ANY, the word's shape and class in the lexicons, those with its ending, the word."""
    lower, case = lowered(form)
    shape = "A" * bool(case) + "0" * any(map(str.isdigit, form)) + JOINER * (JOINER in form)
    kind = f"{ANY}{shape}\t{''.join(lexicon.described(lower).split('|')[2:3])}"
    return [ANY, kind, f"{kind}\t{lower[-2:]}", lower]


class Word(NamedTuple):
    # By tag: its most specific entry, and log P(tag | word).
    entries: list[int]
    tag_scores: list[float]
    log_probability: float


class GrammarLexicon:
    def __init__(self, table: Table, lexicon: Lexicon) -> None:
        self._lexicon, self._keys, tags = lexicon, Strings.mapped(table, "keys"), table.number("tags")
        self._tags = table.indices("entry_tag", tags, kind="i2")
        self._starts = table.offsets("entry_start", len(self._tags), len(self._keys)).tolist()
        self._counts = table.indices("entry_count", 2**30, len(self._tags)).astype(float)
        table.require(self._keys.index(ANY) == 0 and self._tags[: self._starts[1]].tolist() == [*range(tags)], "keys")
        totals = table.indices("tag_count", 2**30, tags) + 1.0
        self._total, self.tag_priors = float(totals.sum()), np.log(totals / totals.sum()).tolist()
        self.word = lru_cache(maxsize=50_000)(self._word)

    def _word(self, form: str) -> Word:
        """Each key's counts are smoothed with those of the one before, as in Witten and Bell's method."""
        entries: Rows = np.arange(self._starts[1])
        shares = (self._counts[entries] + _UNSEEN) / (self._counts[entries] + _UNSEEN).sum()
        seen, keys = 0.0, keys_of(form, self._lexicon)
        for key in keys[1:]:
            if (number := self._keys.index(key)) > 0:
                own = slice(*self._starts[number : number + 2])
                tags, counts = self._tags[own], self._counts[own]
                shares *= len(tags) + 1e-3
                shares[tags] += counts
                shares /= shares.sum()
                entries[tags], seen = np.arange(own.start, own.stop), counts.sum() * (key is keys[-1])
        return Word(entries.tolist(), np.log(shares).tolist(), log(max(1.0, seen) / self._total))


class Entries(NamedTuple):
    """A lexicon as it is counted. The entries of a key follow each other, and those of ANY come first."""

    keys: list[str]
    starts: list[int]
    tags: list[int]
    # The entry that each one is smoothed with, or -1.
    parents: list[int]
    counts: list[int]
    # The entry of each word of the treebank.
    of_words: list[int]


def counted(words: list[tuple[list[str], int]], tags: int, common: int, frequent: int) -> Entries:
    """From (keys, tag). A word needs `common` occurrences for a key of its own, and a signature `frequent` ones."""
    totals: dict[str, int] = defaultdict(int)
    for keys, _ in words:
        totals[keys[-1]] += 1
    for keys, _ in words:
        for key in keys[:-1] if totals[keys[-1]] < common else ():
            totals[key] += 1
    counts: dict[str, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    counts[ANY].update(dict.fromkeys(range(tags), 0))
    chains = [[ANY, *(key for key in keys[1:-1] if totals[key] >= frequent)] for keys, _ in words]
    for chain, (keys, tag) in zip(chains, words, strict=True):
        is_common = totals[keys[-1]] >= common
        chain += keys[-1:] * is_common
        for key in chain[-1:] if is_common else chain:
            counts[key][tag] += 1
    pairs = [(key, tag) for key, own in counts.items() for tag in sorted(own)]
    numbers, parents, of_words = {pair: at for at, pair in enumerate(pairs)}, [-1] * len(pairs), []
    for chain, (_, tag) in zip(chains, words, strict=True):
        entries = [numbers[key, tag] for key in chain if (key, tag) in numbers]
        for parent, entry in zip(entries, entries[1:], strict=False):
            parents[entry] = parent
        of_words.append(entries[-1])
    starts = np.cumsum([0, *map(len, counts.values())]).tolist()
    return Entries(
        list(counts), starts, [tag for _, tag in pairs], parents, [counts[key][tag] for key, tag in pairs], of_words
    )
