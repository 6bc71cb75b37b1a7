"""A firm as a business: what it remembers of its work and its costs, and the prices that it sets."""
