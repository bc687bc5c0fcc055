from collections.abc import Iterable

from macaon_spacy._kernels.forest import Forest
from macaon_spacy._kernels.latent import Backbone
from macaon_spacy.lattice.validation import Rows

LONGEST: int

class Chart:
    def __init__(self, backbone: Backbone) -> None: ...
    def parse(self, leaves: Rows, threshold: float, brackets: Iterable[tuple[int, int]] = ...) -> Forest | None: ...
