"""Layout and apparatus: what an editor, a printer or a web page has added to a text's words.

Each kind has a module that finds it, as Edits. The text is split into words with those made, and
the words are then put back in their places in the user's text.
"""
