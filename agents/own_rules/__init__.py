"""A user's own rules: checking their answers, and keeping their memory within one run or one model."""
