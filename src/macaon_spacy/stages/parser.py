"""maca_parser: constituent trees by a product of latent grammars over a word lattice, and dependencies from them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from macaon_spacy._kernels.chart import LONGEST
from macaon_spacy._kernels.hypotheses import Hypotheses
from macaon_spacy._kernels.trace import Trace
from macaon_spacy.errors import MacaonError
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.parses import CHUNKER, IMPORTER, PARSER, depths_of, has_dependencies, maker_of_syntax
from macaon_spacy.lattice.tables import Rank
from macaon_spacy.lattice.validation import NONE, SYNT
from macaon_spacy.parsing.chunking import Chunking, along, best_chunkings, over_chunks
from macaon_spacy.parsing.heads import HeadRules, Words, rows_of
from macaon_spacy.parsing.leaves import LeafMaker
from macaon_spacy.parsing.lexicon import GrammarLexicon
from macaon_spacy.parsing.recogniser import Recogniser
from macaon_spacy.parsing.relations import UNSPECIFIED, RelationLabeller
from macaon_spacy.parsing.sentences import Parse, SentenceParser, TreeModels
from macaon_spacy.parsing.spans import SpanModel
from macaon_spacy.parsing.tokens import Cutter, cutter, tokens_of
from macaon_spacy.parsing.writing import Dependencies, LevelWriter
from macaon_spacy.stages.labeller import Labeller
from macaon_spacy.stages.tokenizer import Tokenizer

_WORDING_BEAM = 5.0
_RANGES = {"analyses": (0, 10_000), "grammars": (1, 1000), "max_length": (1, LONGEST)}
_RANGES |= {"lattice_scale": (0, 100), "span_scale": (0, 100)}


class _Parts(NamedTuple):
    models: TreeModels
    heads: HeadRules
    relations: RelationLabeller
    cut: Cutter


class Parser(Labeller):
    name = PARSER
    tables = ("grammars", "leaf_crf", "leaf_compounds", "span_crf", "head_crf", "relation_crf", "lexicon", "chunks")
    wordings_in_text = 1

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for name, (least, most) in _RANGES.items():
            if (value := self.settings[name]) is not None and not least <= value <= most:
                raise MacaonError(f"{self.name}: {name} is {value}; give a number from {least} to {most}")

    @staticmethod
    def is_done(data: LatticeData) -> bool:
        return has_dependencies(data.complete_level(SYNT))

    @cached_property
    def _tokenizer(self) -> Tokenizer:
        return self._helper(Tokenizer)

    def _worked_out(self) -> Any:
        (words, tags, phrases), grammars = super()._worked_out(), self.resource("grammars")
        table, backbone = grammars.table, grammars.kernel.backbone
        models = TreeModels(
            grammars,
            Recogniser(self.resource("leaf_crf"), phrases["leaf_compounds"], words, tags, table),
            LeafMaker(table, GrammarLexicon(table, self.resource("lexicon").kernel), self.settings["lattice_scale"]),
            SpanModel(self.resource("span_crf"), table.texts("symbols"), range(backbone.tags, backbone.root)),
        )
        return _Parts(
            models,
            HeadRules(self.resource("head_crf")),
            RelationLabeller(self.resource("relation_crf"), table.texts("relation_uses")),
            cutter(lambda text: self._tokenizer.pieces(text)),
        )

    def _run(self, data: LatticeData) -> LatticeData:
        return self.parse(data)

    def parse(
        self, data: LatticeData, brackets: Iterable[tuple[int, int]] = (), overwrite: bool = False
    ) -> LatticeData:
        """`brackets` has the first and the last token of constituents, as pre-lexical segments."""
        data, maker = self._prepared(data), maker_of_syntax(data)
        syntax = data.complete_level(SYNT)
        if syntax and maker == IMPORTER and not overwrite:
            return data
        ends = defaultdict(list)
        for first, last in (*brackets, *(_brackets(Trace(syntax)) if syntax and not (maker or overwrite) else ())):
            ends[first].append(last)
        parts: _Parts = self._derived()
        hypotheses = self._hypotheses(data, parts.models.recogniser.tags, _WORDING_BEAM)
        forms = hypotheses.forms()
        tokens = tokens_of(hypotheses, forms, parts.cut)
        parses = list(SentenceParser(parts.models, self.settings, hypotheses, tokens, ends).parses())
        known = best_chunkings(syntax) if syntax and maker in (CHUNKER, PARSER) else None
        chunkings = self._chunkings(hypotheses, parses, known)
        parses = [_with_chunks(each, chunking, hypotheses) for each, chunking in zip(parses, chunkings, strict=True)]
        links = _dependencies(parts, [parse for each in parses for parse in each], hypotheses, forms)
        writer = LevelWriter(hypotheses, parses)
        for own, chunking in zip(parses, chunkings, strict=True):
            linked = [(parse, next(links)) for parse in own]
            if own and not overwrite and (given := _given(hypotheses, chunking, len(linked[0][1].heads))):
                linked[0] = own[0], given
            writer.add_sentence(linked, chunking)
        return data.stamped(self.name, top=writer.level())

    def _chunkings(
        self, hypotheses: Hypotheses, parses: list[list[Parse]], known: list[Chunking] | None
    ) -> list[Chunking]:
        """The chunker's, which may have the user's rules, wherever the best tree stands on the same tagged units."""
        cats, indices = hypotheses.words["cat"].tolist(), hypotheses.words["index"].tolist()
        paths = [
            [cats[word] for best in each[:1] for leaf in best.leaves for word in leaf if not indices[word]]
            for each in parses
        ]
        if known is not None and [each.cats for each in known] == paths:
            return known
        fresh = best_chunkings(self.resource("chunks").kernel.chunk(along(hypotheses.cats, paths)))
        return [old if old.cats == new.cats else new for old, new in zip(known or fresh, fresh, strict=True)]


def _brackets(trace: Trace) -> Iterator[tuple[int, int]]:
    groups, atoms = trace.groups, trace.tokens["segment"][trace.words["token"]].tolist()
    return ((atoms[start], atoms[end - 1]) for start, end in groups[groups["rank"] == SYNT][["start", "end"]].tolist())


def _with_chunks(parses: list[Parse], chunking: Chunking, hypotheses: Hypotheses) -> list[Parse]:
    if not parses or parses[0].fallback is None:
        return parses
    [flat] = parses
    first = flat.leaves[0][0]
    units = ((hypotheses.words["index"][first : flat.leaves[-1][-1] + 1] == 0).cumsum() - 1).tolist()
    return [
        flat._replace(tree=over_chunks(flat.tree, [units[leaf[0] - first] for leaf in flat.leaves], chunking.chunks))
    ]


def _dependencies(
    parts: _Parts, parses: Sequence[Parse], hypotheses: Hypotheses, forms: list[str]
) -> Iterator[Dependencies]:
    chosen, names = (
        [word for parse in parses for leaf in parse.leaves for word in leaf],
        [*parts.models.recogniser.tags, "X"],
    )
    words = Words([forms[word] for word in chosen], [names[tag] for tag in hypotheses.words["tag"][chosen].tolist()])
    widths = [list(map(len, parse.leaves)) for parse in parses]
    attachments = parts.heads.attach(
        rows_of([(each.tree, own) for each, own in zip(parses, widths, strict=True)]), words
    )
    relations, bounds = parts.relations.relations(words, attachments), [0, *accumulate(map(sum, widths))]
    for first, last in pairwise(bounds):
        heads = [0 if head == NONE else head - first + 1 for head in attachments.heads[first:last]]
        yield Dependencies(heads, relations[first:last])


def _given(hypotheses: Hypotheses, chunking: Chunking, count: int) -> Dependencies | None:
    """The dependencies that came with the tags, as from CoNLL-U."""
    if hypotheses.cats.array("segments")["extra"][chunking.cats[0]] == NONE or len(chunking.cats) != count:
        return None
    attributes = list(map(Rank(hypotheses.cats).attributes, chunking.cats))
    heads = [each.get("head", "") for each in attributes]
    relations = ["_".join(each.get("deprel", "").split()) or UNSPECIFIED for each in attributes]
    return None if depths_of(heads) is None else Dependencies(list(map(int, heads)), relations)
