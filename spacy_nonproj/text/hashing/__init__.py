"""Hashes and tables of them. Stored weights depend on these, so they must never change."""
