"""Corrections to the release in what the families share."""

from tests.release.amendments import Amendment

AMENDMENTS: list[Amendment] = []
