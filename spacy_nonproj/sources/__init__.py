"""Where treebanks and raw text come from: the user's files, UD's repositories, and the Hub."""
