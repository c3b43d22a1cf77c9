"""Breaks that are common to the units of a panel."""
