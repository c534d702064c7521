class InputError(ValueError):
    """A fault in the user's files, Docs or settings. The message says where, and what to do."""
