"""Scenarios, networks as arrays, units and results. Knows nothing of the other packages."""
