"""A user's roads: links in a table or in GraphML, or a travel-time matrix."""
