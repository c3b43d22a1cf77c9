"""Replications of the papers, and studies of size, power and coverage."""
