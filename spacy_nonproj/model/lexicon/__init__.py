"""The user's lexicon, which has the last word on the lemmas and tags of its forms."""
