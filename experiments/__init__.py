"""Runs, comparisons, sweeps, stored results, reports and studies."""
