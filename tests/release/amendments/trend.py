"""Corrections to the release in BrokenTrend."""

from tests.release.amendments import Amendment

AMENDMENTS: list[Amendment] = []
