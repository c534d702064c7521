"""Opening files, writing them whole or not at all, locks, bookmarks, and progress."""
