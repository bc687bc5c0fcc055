"""Other spellings for the tokens of a sentence: corrections, accents, capitals and affixes."""
