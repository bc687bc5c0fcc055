"""What the stages that run a CRF over a tagged lattice share."""

from typing import Any, NamedTuple

from macaon_spacy._kernels.hypotheses import Hypotheses
from macaon_spacy.errors import MacaonError
from macaon_spacy.labelling.phrases import PhraseList
from macaon_spacy.labelling.words import WordColumns
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.validation import MORPHO
from macaon_spacy.stages.stage import Stage, required_level
from macaon_spacy.stages.tagger import Tagger

_MOST_WORDINGS = 10_000


class Lookups(NamedTuple):
    words: WordColumns
    tags: list[str]
    phrases: dict[str, PhraseList]


class Labeller(Stage):
    previous = Tagger

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        if not 1 <= (wordings := self.settings["wordings"]) <= _MOST_WORDINGS:
            raise MacaonError(f"{self.name}: wordings is {wordings}; give a number from 1 to {_MOST_WORDINGS}")

    def _worked_out(self) -> Lookups:
        lexicon, tables = self.resource("lexicon").kernel, map(self.resource, self.tables)
        phrases = {each.name: PhraseList(each.kernel) for each in tables if each.table.kind == "units"}
        return Lookups(WordColumns(lexicon), list(lexicon.tags), phrases)

    def _hypotheses(self, data: LatticeData, tags: list[str], beam: float) -> Hypotheses:
        return Hypotheses(required_level(data, MORPHO), tags, self.settings["wordings"], beam)
