"""The inner loops, in C, with one file for each instruction set."""
