"""The five views. Each turns a snapshot and the user's choices into cards, which `web/` draws."""
