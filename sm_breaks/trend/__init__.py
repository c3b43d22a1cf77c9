"""Breaks in a trend, with or without a unit root."""
