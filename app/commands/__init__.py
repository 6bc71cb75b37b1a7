"""One module for each `draysim` command. Each imports its heavy dependencies only when it runs."""
