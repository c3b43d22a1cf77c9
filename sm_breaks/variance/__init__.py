"""Breaks in the variance of a series or of a regression's errors."""
