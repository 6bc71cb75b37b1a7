"""Many scenarios on the same seeds. A comparison is a sweep over its scenarios."""
