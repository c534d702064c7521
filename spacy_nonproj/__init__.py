"""A spaCy parser for crossing dependencies. docs/api.md says what is public."""
