import pytest


@pytest.fixture
def stored_files(settings, tmp_path):
    """Lists what is in a storage folder of this test's own."""
    settings.MEDIA_ROOT = root = tmp_path / "uploads"
    return lambda: [path for path in root.rglob("*") if path.is_file()]


@pytest.fixture
def staff(pages, root):
    return pages(root)
