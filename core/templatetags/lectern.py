"""Tags and filters that every template can use without loading them."""

from decimal import Decimal

from django import template
from django.templatetags.static import static
from django.utils.formats import number_format
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core.markup import render_article, render_markdown
from core.numbers import minutes

register = template.Library()
register.filter("markdown", render_markdown)
register.filter("article", render_article)


@register.simple_tag
def icon(name: str, classes: str = "") -> SafeString:
    markup = '<svg class="{}" aria-hidden="true"><use href="{}#{}"/></svg>'
    return format_html(markup, f"icon {classes}".strip(), static("icons.svg"), name)


@register.filter
def money(amount: Decimal, currency: str) -> str:
    places = 0 if amount == amount.to_integral_value() else 2
    return f"{currency}\N{NO-BREAK SPACE}{number_format(amount, places, force_grouping=True)}"


@register.filter
def duration(seconds: int) -> str:
    hours, rest = divmod(max(minutes(seconds), 1), 60)
    if not hours:
        return _("%(minutes)d min") % {"minutes": rest}
    return (_("%(hours)d h %(minutes)d min") if rest else _("%(hours)d h")) % {"hours": hours, "minutes": rest}
