"""The web server behind `draysim app`, and the guards in front of it."""
