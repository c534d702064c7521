"""Reading treebanks, and parsing files: in one process, in several, or on Ray."""
