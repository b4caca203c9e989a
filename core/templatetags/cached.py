"""`{% cached course total=progress.total %}…{% endcached %}` draws its body once in each process for the same values.

The body sees only the values that the tag names, and cannot query. All that it shows is thus in its key: an edit shows
at once, and nothing of one person's reaches another. It must not read the clock.
"""

from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NoReturn

from django import template
from django.db import connection
from django.db.models import Model
from django.db.models.base import ModelState
from django.template.base import FilterExpression, Node, NodeList, Parser, Token
from django.template.defaulttags import CsrfTokenNode
from django.template.loader_tags import BlockNode
from django.utils.timezone import get_current_timezone
from django.utils.translation import get_language

KEPT_PER_TAG = 512
_HOLDERS = (Model, ModelState, dict, list)

register = template.Library()


class CachedNode(Node):
    def __init__(self, nodelist: NodeList, given: dict[str, FilterExpression]) -> None:
        self.nodelist, self.given = nodelist, given
        self.place_for = lru_cache(KEPT_PER_TAG)(lambda *_key: [])

    def render(self, context: template.Context) -> str:
        values = [expression.resolve(context) for expression in self.given.values()]
        keys = [_row_key(value, context) if isinstance(value, Model) else value for value in values]
        place = self.place_for(language_of(context), get_current_timezone(), *_content(keys))
        if not place:
            alone = template.Context(dict(zip(self.given, values, strict=True)), autoescape=context.autoescape)
            alone.template = alone.render_context.template = context.template
            with connection.execute_wrapper(_refuse_query):
                place.append(self.nodelist.render(alone))
        return place[0]


@register.tag
def cached(parser: Parser, token: Token) -> CachedNode:
    pairs = (bit.partition("=") for bit in token.split_contents()[1:])
    given = {name: parser.compile_filter(expression or name) for name, _equals, expression in pairs}
    body = parser.parse(["endcached"])
    parser.delete_first_token()
    if body.get_nodes_by_type(BlockNode) or body.get_nodes_by_type(CsrfTokenNode):
        raise template.TemplateSyntaxError("A block or a CSRF token cannot be inside {% cached %}.")
    return CachedNode(body, given)


def language_of(context: template.Context) -> str | None:
    """A page is in one language, and asking Django which takes longer than drawing a cached piece."""
    if "drawn_in" not in vars(context):
        vars(context)["drawn_in"] = get_language()
    return vars(context)["drawn_in"]


def _row_key(row: Model, context: template.Context) -> object:
    """A row is long to compare, so a page that names it in several tags compares it once."""
    met = vars(context).setdefault("rows_met", {})
    if id(row) not in met:
        # PersonalData the row keeps its id from going to another.
        met[id(row)] = row, _stand_in(_content(row))
    return met[id(row)][1]


@lru_cache(KEPT_PER_TAG)
def _stand_in(_columns: tuple[Hashable, ...]) -> object:
    return object()


def _content(holder: Any) -> tuple[Hashable, ...]:
    """A row counts by its loaded columns and relations, not by its id."""
    if isinstance(holder, list):
        return tuple([_content(value) if isinstance(value, _HOLDERS) else value for value in holder])
    members = holder if isinstance(holder, dict) else vars(holder)
    return tuple(members), _content(list(dict.values(members)))


def _refuse_query(*_arguments: Any) -> NoReturn:
    raise RuntimeError("A query inside {% cached %} would go stale. Load it first, and name it in the tag.")
