import phonenumbers
import pytest

from core.phones import countries, number_of


@pytest.mark.parametrize(
    ("phone", "country", "number"),
    [
        ("07700 900123", "GB", "+447700900123"),
        ("0044 (0)7700-900123", "KE", ""),
        ("+44 (0)7700-900123", "KE", "+447700900123"),
        ("+1 202 555 0142", "", "+12025550142"),
        ("٠٧٧٠٠٩٠٠١٢٣", "GB", "+447700900123"),
        ("07700 900123", "", ""),
        ("555 0142", "US", ""),
        ("07700 900123 07700 900124", "GB", ""),
        ("ask the aunt", "GB", ""),
        ("+" + "4" * 300, "GB", ""),
    ],
)
def test_a_phone_is_read_in_its_country(phone, country, number):
    assert number_of(phone, country) == number


def test_every_country_with_numbers_has_one_name():
    assert sorted(code for code, _name in countries()) == sorted(phonenumbers.SUPPORTED_REGIONS)
