"""What is said of results: each answer as sections, which the console, the report and the dashboard show."""
