from macaon_spacy._kernels.level import Level
from macaon_spacy._kernels.lexicon import Lexicon
from macaon_spacy._kernels.transitions import Transitions

def tag(
    units: Level, lexicon: Lexicon, hmm: Transitions, scale: float, beams: list[float], caseless: bool
) -> Level: ...
