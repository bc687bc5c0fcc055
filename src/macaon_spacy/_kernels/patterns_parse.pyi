from macaon_spacy._kernels.patterns_words import Words

class Parser:
    def __init__(self, words: Words) -> None: ...
