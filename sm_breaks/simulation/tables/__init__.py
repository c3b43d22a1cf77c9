"""Simulated quantiles, written by `make tables`."""
