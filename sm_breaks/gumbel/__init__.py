"""Gumbel fit and goodness-of-fit tests from order statistics."""
