"""Terminals: berths, yards, appointments and empty returns. Their lanes and cranes are in the `day`."""
