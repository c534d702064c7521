"""What all our thinc layers are built from."""
