"""What is to be moved: orders, their jobs, how they arrive, and how long they take to load."""
