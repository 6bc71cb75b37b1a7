"""One run: making it, its results and their folder, its metrics, and its audit."""
