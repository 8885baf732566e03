"""Property tests draw the same cases on every run, however busy the machine is."""

from hypothesis import HealthCheck, settings


def seeded(cases):
    return settings(
        max_examples=cases, derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
    )
