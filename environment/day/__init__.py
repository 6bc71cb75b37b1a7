"""One working day, as a SimPy simulation in which all trucks run together."""
