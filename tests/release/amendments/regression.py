"""Corrections to the release in BaiPerron."""

from tests.release.amendments import Amendment

AMENDMENTS: list[Amendment] = []
