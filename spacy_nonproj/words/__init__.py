"""Docs as arrays of words and back, and Docs to and from CoNLL sentences."""
