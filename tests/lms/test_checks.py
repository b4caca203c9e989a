import pytest

from lms.checks import check_settings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SITE_URL", "learn.example.org"),
        ("SITE_URL", "https://example.org/learn"),
        ("FRONTEND_URL", "app.example.org"),
        ("CURRENCY", "$"),
        ("BUNNY_LIBRARY_ID", "my-library"),
        ("BUNNY_API_KEY", "two words"),
        ("BUNNY_API_URL", "video.example.org"),
        ("PASSWORD_MIN_LENGTH", 0),
    ],
)
def test_a_bad_setting_is_named_with_a_hint(settings, name, value):
    assert check_settings() == []
    setattr(settings, name, value)
    (fault,) = check_settings()
    assert name in fault.msg
    assert fault.hint
