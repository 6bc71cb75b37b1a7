"""What each agent can see when it decides. Users import these from `draysim.agents.rules`."""
