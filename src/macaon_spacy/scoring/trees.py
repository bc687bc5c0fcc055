"""Constituents, against a treebank in brackets, by PARSEVAL (Black et al., 1991)."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from macaon_spacy.errors import MacaonError, located
from macaon_spacy.lattice.building import LevelBuilder, chain_of
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.parses import trees_of
from macaon_spacy.lattice.tables import Tables
from macaon_spacy.lattice.tree import JOINER, Tree, bottom_up
from macaon_spacy.lattice.validation import GIVEN_TOKEN, PRELEX
from macaon_spacy.parsing.schemes import merged
from macaon_spacy.parsing.tokens import cutter, spaced
from macaon_spacy.scoring.counts import Scores
from macaon_spacy.scoring.trial import Trial
from macaon_spacy.stages.tokenizer import Tokenizer
from macaon_spacy.training.bracketed import trees_in

# In characters, so that trees with other compounds can be compared.
Bracket = tuple[int, int, str]


def score_trees(content: str, trial: Trial, scores: Scores) -> None:
    """Each sentence is parsed from its tokens, and again with its compounds given."""
    if not trial.has("maca_parser"):
        raise MacaonError("it has trees, which this profile does not look for; choose one with maca_parser")
    cut = cutter(Tokenizer(model=trial.model).pieces)
    for number, gold in enumerate(list(map(merged, trees_in(content))), 1):
        words = [spaced(leaf.word or "") for leaf in gold.leaves()]
        tokens = [spaced(token) for word in words for token in cut(word)]
        with located(f"tree {number}"):
            found = _parsed(tokens, trial)
            add_tree(scores, found, gold, tokens)
            scores.add(
                "brackets, compounds given", phrases(found if words == tokens else _parsed(words, trial)), phrases(gold)
            )


def add_tree(scores: Scores, found: Tree, gold: Tree, tokens: Sequence[str]) -> None:
    scores.add("brackets", phrases(found), phrases(gold))
    scores.add_by_label(phrases(found), phrases(gold))
    ours, theirs = (list(leaves(tree)) for tree in (found, gold))
    scores.add("tags", ours, theirs)
    ends = list(accumulate(map(_length, tokens)))
    simple = set(zip([0, *ends], ends, strict=False))
    scores.add("compounds", *([each[:2] for each in side if each[:2] not in simple] for side in (ours, theirs)))


def _length(word: str) -> int:
    return len("".join(spaced(word).replace(JOINER, " ").split())) or 1


def leaves(tree: Tree) -> Iterator[Bracket]:
    end = 0
    for leaf in tree.leaves():
        yield end, (end := end + _length(leaf.word or "")), leaf.label


def phrases(tree: Tree) -> list[Bracket]:
    """Without the root and the tags. Punctuation counts."""
    found, starts, end, spans = [], list[int](), 0, leaves(tree)
    for node in bottom_up(tree)[:-1]:
        if node.children:
            del starts[len(starts) - len(node.children) + 1 :]
            found.append((starts[-1], end, node.label))
        else:
            start, end, _ = next(spans)
            starts.append(start)
    return found


def given_sentence(words: Sequence[str]) -> LatticeData:
    """One sentence, whose tokens no stage cuts again."""
    builder, text = LevelBuilder(PRELEX), " ".join(words)
    ends = accumulate(len(word) + 1 for word in words)
    atoms = [
        builder.add_segment(word, end - len(word) - 1, end - 1, stype=GIVEN_TOKEN)
        for word, end in zip(words, ends, strict=True)
    ]
    builder.add_sentence(chain_of(atoms))
    return LatticeData(text=text, bounds=(0, len(text)), segmented=True, top=builder.build(None))


def _parsed(words: Sequence[str], trial: Trial) -> Tree:
    data = trial.run(given_sentence(words))
    return next(iter(trees_of(data, Tables(data.top), 0, 1)), Tree(""))
