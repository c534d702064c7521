"""The stored parser, and the upgrades from its older formats."""
