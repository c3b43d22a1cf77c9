"""Null distributions, seeded parallel runs and the shipped tables."""
