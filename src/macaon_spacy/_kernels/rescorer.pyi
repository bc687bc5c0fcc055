from macaon_spacy._kernels.agreement import Agreement
from macaon_spacy._kernels.level import Level
from macaon_spacy._kernels.lexicon import Lexicon
from macaon_spacy._kernels.ngrams import Ngrams
from macaon_spacy._kernels.transitions import Transitions

def rescore(
    units: Level,
    lexicon: Lexicon,
    hmm: Transitions,
    agreement: Agreement,
    ngrams: Ngrams,
    scales: dict[str, float],
    beams: list[float],
    word_beam: float,
    caseless: bool,
) -> Level: ...
