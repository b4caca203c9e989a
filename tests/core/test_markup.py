from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import markup
from core.markup import render_markdown

ATTACKS = [
    "<script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "[go](javascript:alert(1))",
    '<a href=" jav&#x09;ascript:alert(1)">go</a>',
    '<iframe src="https://example.org"></iframe>',
    "<svg onload=alert(1)>",
    '<p style="position:fixed">x</p>',
    '<form action="/sign-out"><button>x</button></form>',
    '```"><script>\nalert(1)\n```',
    "![x](data:text/html,<script>alert(1)</script>)",
    "<",
    "\n\n",
    "<!--",
    "`",
]


def tags_in(html):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(html)
    return found


@given(st.lists(st.sampled_from(ATTACKS), min_size=1, max_size=5).map("".join))
def test_nothing_that_can_run_survives(text):
    for tag, attributes in tags_in(render_markdown(text)):
        assert tag not in {"script", "iframe", "svg", "form", "button", "style"}
        assert not [name for name in attributes if name.startswith("on") or name == "style"]
        assert not "".join(attributes.get("href", attributes.get("src", "")).split()).startswith(
            ("javascript:", "data:")
        )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("| a |\n|---|\n| 1 |", "<td>1</td>"),
        ("![A graph](/learn/files/1/graph.png)", 'src="/learn/files/1/graph.png"'),
        ("```python\nimport os\n```", '<span class="kn">import</span>'),
        ("```no-such-language\na < b\n```", "a &lt; b"),
        ("<details><summary>Answer</summary>\n\n**4**\n\n</details>", "<strong>4</strong>"),
    ],
)
def test_articles_keep_their_structure(text, expected):
    assert expected in render_markdown(text)


def test_a_page_of_paragraphs_that_each_leave_two_tags_open_is_taken():
    html = "".join(f"<p><font face=Arial><b>line {number}</p>" for number in range(30))
    assert "line 29" in markup.accept_html(html, "body")
