"""Residual-based tests for cointegration with breaks in the relation."""
