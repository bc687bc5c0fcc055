from macaon_spacy._kernels.crf import Crf
from macaon_spacy._kernels.hypotheses import Hypotheses
from macaon_spacy._kernels.level import Level
from macaon_spacy.lattice.validation import Rows

def relabelled(
    words: Hypotheses, crf: Crf, scores: Rows, tags: list[str], word_tags: list[str], beams: list[float]
) -> Level: ...
def add_votes(scores: Rows, shares: Rows, least: float, tags: list[int]) -> None: ...
