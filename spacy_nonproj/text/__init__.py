"""Spelling and splitting, on plain strings."""
