"""What is to be moved: orders, the carriers and vessels that bring them, and the terms of haulage."""
