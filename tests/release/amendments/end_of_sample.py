"""Corrections to the release in EndOfSampleShift."""

from tests.release.amendments import Amendment

AMENDMENTS: list[Amendment] = []
