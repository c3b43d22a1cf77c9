"""Corrections to the release in BreakUnitRoot and BreakCointegration."""

from tests.release.amendments import Amendment

AMENDMENTS: list[Amendment] = []
