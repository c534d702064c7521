"""The parser itself, which takes words and gives arrays. It knows neither Docs nor files."""
