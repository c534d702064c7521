"""Strings to words: spelling, splitting and contractions."""
