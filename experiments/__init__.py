"""Runs, comparisons, sweeps, stored results, reports, and the dissertation's studies."""
