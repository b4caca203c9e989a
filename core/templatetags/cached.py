"""`{% cached course total=progress.total %}…{% endcached %}` renders its body once in each process for the same values.

This is the site's one cache of markup. The body sees only the values that the tag names, and cannot query. So all that
it shows is in its key: an edit shows at once, and nothing of one person's reaches another. It must not read the clock.
"""

from collections.abc import Hashable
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

from core.memory import MemoryCache

_CONTAINERS = (Model, ModelState, dict, list)

register = template.Library()
fragments = MemoryCache(megabytes=16)


class CachedNode(Node):
    # It holds no block, so {% extends %} need not search it on each request.
    child_nodelists = ()

    def __init__(self, nodelist: NodeList, given: dict[str, FilterExpression]) -> None:
        self.nodelist, self.given = nodelist, given

    def render(self, context: template.Context) -> str:
        values = [expression.resolve(context) for expression in self.given.values()]
        key = (
            self,
            _locale(context),
            *[_key_of(value, context) if isinstance(value, _CONTAINERS) else value for value in values],
        )
        if (markup := fragments.get(key)) is None:
            alone = template.Context(dict(zip(self.given, values, strict=True)), autoescape=context.autoescape)
            alone.template = alone.render_context.template = context.template
            with connection.execute_wrapper(_refuse_query):
                markup = fragments.set(key, self.nodelist.render(alone))
        return markup


@register.tag
def cached(parser: Parser, token: Token) -> CachedNode:
    pairs = (bit.partition("=") for bit in token.split_contents()[1:])
    given = {name: parser.compile_filter(expression or name) for name, _equals, expression in pairs}
    body = parser.parse(["endcached"])
    parser.delete_first_token()
    if body.get_nodes_by_type(BlockNode) or body.get_nodes_by_type(CsrfTokenNode):
        raise template.TemplateSyntaxError("A block or a CSRF token cannot be inside {% cached %}.")
    return CachedNode(body, given)


def _locale(context: template.Context) -> Hashable:
    """A page has one language and time zone, and asking Django for them takes longer than a cache hit."""
    if "cached_locale" not in vars(context):
        vars(context)["cached_locale"] = get_language(), get_current_timezone()
    return vars(context)["cached_locale"]


def _key_of(value: Any, context: template.Context) -> Hashable:
    if not isinstance(value, Model):
        return _content(value)
    # A row's key is long, so it is swapped for a token, once for all the tags of a page that name the row.
    tokens = vars(context).setdefault("cached_rows", {})
    if id(value) not in tokens:
        content = _content(value)
        # The row is kept with its token, so that Python cannot give its id to another object.
        tokens[id(value)] = value, fragments.get(content) or fragments.set(content, object())
    return tokens[id(value)][1]


def _content(container: Any) -> tuple[Hashable, ...]:
    """A row counts by its loaded columns and relations, not by its primary key."""
    if isinstance(container, list):
        return tuple([_content(value) if isinstance(value, _CONTAINERS) else value for value in container])
    members = container if isinstance(container, dict) else vars(container)
    return tuple(members), _content(list(dict.values(members)))


def _refuse_query(*_arguments: Any) -> NoReturn:
    raise RuntimeError("A query inside {% cached %} would go stale. Load it first, and name it in the tag.")
