"""What is to be moved: orders, their jobs, the vessel calls that bring them, and their loading times."""
