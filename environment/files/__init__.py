"""Opening a user's file, and decoding its text."""
