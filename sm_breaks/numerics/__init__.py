"""Searches and estimators: arrays in, arrays out."""
