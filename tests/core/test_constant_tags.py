from django.template import engines
from django.utils import translation


def test_a_constant_tag_follows_the_language_and_any_other_its_arguments():
    source = """{% translate "Monday" %} {% translate day %} {% translate "Sunday"|cut:cut %} {% url 'course' slug %}"""
    page = engines["django"].from_string(source)
    assert page.render({"day": "Friday", "cut": "S", "slug": "one"}) == "Monday Friday unday /catalog/one/"
    assert page.render({"day": "May", "cut": "y", "slug": "two"}) == "Monday May Sunda /catalog/two/"
    with translation.override("fr"):
        assert page.render({"day": "May", "cut": "", "slug": "two"}) == "lundi mai dimanche /catalog/two/"
