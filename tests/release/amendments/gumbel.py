"""Corrections to the release in GumbelGLS."""

from tests.release.amendments import Amendment

AMENDMENTS: list[Amendment] = []
