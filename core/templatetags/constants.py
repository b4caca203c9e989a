"""The tags that fill every page, worked out once: where all their arguments are literals, and `url` for each id."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from django import template
from django.template import defaulttags
from django.template.base import FilterExpression, Node, Parser, Token
from django.templatetags import i18n, static

from core.templatetags import lectern
from core.templatetags.cached import KEPT_PER_TAG, language_of

register = template.Library()
Compiler = Callable[[Parser, Token], Node]


class ConstantNode(Node):
    child_nodelists = ()

    def __init__(self, inner: Node, varying: Sequence[FilterExpression] = ()) -> None:
        self.inner, self.varying = inner, varying
        self.place_for: Callable[..., list[str]] = lru_cache(KEPT_PER_TAG)(lambda *_key: [])

    def render(self, context: template.Context) -> str:
        place = self.place_for(language_of(context), *[str(argument.resolve(context)) for argument in self.varying])
        if not place:
            place.append(self.inner.render(context))
        return place[0]


def _once_if_constant(compile_tag: Compiler) -> Compiler:
    def compile_once(parser: Parser, token: Token) -> Node:
        node = compile_tag(parser, token)
        literal = [bit[0] in "'\"" and bit.find(bit[0], 1) == len(bit) - 1 for bit in token.split_contents()[1:]]
        if all(literal):
            return ConstantNode(node)
        if isinstance(node, defaulttags.URLNode) and literal[0] and not (node.kwargs or node.asvar):
            return ConstantNode(node, node.args)
        return node

    return compile_once


for _name, _library in {"icon": lectern, "static": static, "translate": i18n, "url": defaulttags}.items():
    register.tag(_name, _once_if_constant(_library.register.tags[_name]))
