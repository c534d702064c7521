"""Reading and writing the annotation of a Doc, as arrays and as CoNLL sentences."""
