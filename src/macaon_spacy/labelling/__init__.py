"""What the CRFs see of a sentence: columns of integers, one row for each word. They are part of the model format."""
