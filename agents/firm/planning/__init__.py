"""A firm's morning: from its open orders, by way of the solver, to booked tours."""
