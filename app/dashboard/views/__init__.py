"""The dashboard's views. Each turns records and the user's choices into cards, which `web/` draws."""
