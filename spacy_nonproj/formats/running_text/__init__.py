"""Running text in files: one module for each format, which reads a file as Passages."""
