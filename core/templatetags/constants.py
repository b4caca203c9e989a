"""The tags that fill every page, rendered once for each language where all their arguments are literals."""

from collections.abc import Callable

from django import template
from django.template import defaulttags
from django.template.base import Node, Parser, Token
from django.templatetags import i18n, static
from django.utils.translation import get_language

from core.templatetags import lectern

register = template.Library()
Compiler = Callable[[Parser, Token], Node]


class ConstantNode(Node):
    child_nodelists = ()

    def __init__(self, inner: Node) -> None:
        self.inner = inner
        self.rendered: dict[str | None, str] = {}

    def render(self, context: template.Context) -> str:
        if (language := get_language()) not in self.rendered:
            self.rendered[language] = self.inner.render(context)
        return self.rendered[language]


def _once_if_constant(compile_tag: Compiler) -> Compiler:
    def compile_once(parser: Parser, token: Token) -> Node:
        node = compile_tag(parser, token)
        is_constant = all(bit[0] in "'\"" and bit.find(bit[0], 1) == len(bit) - 1 for bit in token.split_contents()[1:])
        return ConstantNode(node) if is_constant else node

    return compile_once


for _name, _library in {"icon": lectern, "static": static, "translate": i18n, "url": defaulttags}.items():
    register.tag(_name, _once_if_constant(_library.register.tags[_name]))
