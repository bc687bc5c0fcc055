from typing import Any

import numpy as np

from macaon_spacy._kernels.latent import Backbone, Grammar
from macaon_spacy.lattice.validation import Rows

LEAF: np.dtype[Any]

class Forest:
    @property
    def backbone(self) -> Backbone: ...
    @property
    def log_probability(self) -> float: ...
    @property
    def voters(self) -> int: ...
    @property
    def nodes(self) -> Rows: ...
    def __len__(self) -> int: ...
    def score(self, grammar: Grammar, threshold: float, votes: bool = ...) -> bool: ...
