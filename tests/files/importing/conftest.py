import pytest

from tests.support.files import Importer


@pytest.fixture
def load(floor, tmp_path):
    """Imports into a floor that lists XYZ and ABC, on 16 March 2026."""
    floor.list_class()
    floor.list_class(on="ABC")
    return Importer(floor, tmp_path)
