"""The runs behind the manual's findings, kept in summary so that nobody has to wait for them."""
