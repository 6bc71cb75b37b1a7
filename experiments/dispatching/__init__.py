"""One real firm's day, planned just as the simulated firms plan theirs."""
