"""From a scenario to a port: the user's own tables, dated demand, the firms, and whom trucks can reach."""
