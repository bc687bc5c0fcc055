"""Local grammars: what their matches mean."""
