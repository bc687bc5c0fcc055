from macaon_spacy._kernels.level import Level
from macaon_spacy._kernels.lexicon import Lexicon
from macaon_spacy._kernels.patterns import Patterns
from macaon_spacy._kernels.strings import Strings

class Words:
    def __init__(
        self, atoms: Level, grammar: Patterns, lexicon: Lexicon, contractions: Strings, has_offsets: bool
    ) -> None: ...
