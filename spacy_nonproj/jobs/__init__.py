"""Parsing files: in chunks, in one process, in several, or on Ray."""
