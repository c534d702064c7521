"""Downloads: retried, resumed, checked and cached."""
