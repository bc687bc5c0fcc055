from macaon_spacy._kernels.chart import Chart
from macaon_spacy._kernels.latent import Backbone, Grammar
from macaon_spacy.model.table import Table

STEP: float
HIGHEST: float

class Grammars:
    def __init__(self, table: Table) -> None: ...
    @property
    def backbone(self) -> Backbone: ...
    @property
    def coarse(self) -> Grammar: ...
    @property
    def experts(self) -> list[Grammar]: ...
    @property
    def chart(self) -> Chart: ...
