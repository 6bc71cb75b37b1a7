"""The formats in which a table may come, each read into the same grid of text."""
