"""From a TokenBatch to its Annotations. `annotate` in annotations.py takes all the steps:

encoding.py     tokens to words, words to vectors, and vectors cut into sentences
prediction.py   the search for each sentence's tree
annotations.py  the word tasks, and everything put back on the tokens
"""
