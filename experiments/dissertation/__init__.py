"""The four numerical studies of Shiri (2018), rerun with the port's itinerary rule and solver."""
