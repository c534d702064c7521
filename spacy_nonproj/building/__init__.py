"""From the name of a UD treebank or language to a scored, described and packaged pipeline."""
