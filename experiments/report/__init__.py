"""Figures, and the one-page report that is made of them."""
