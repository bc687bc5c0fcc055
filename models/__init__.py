"""The French model, its grammars and its recipe. Installed as macaon_spacy._french."""
