"""Which assumptions a conclusion rests on."""
