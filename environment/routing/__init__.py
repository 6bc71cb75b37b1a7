"""The itinerary rule, and its itineraries priced as the solver's arcs."""
