import gzip

from tests.support.factories import make_course


def test_pages_and_json_are_compressed_for_those_who_ask(pages):
    make_course()
    for path in ["/catalog/", "/courses"]:
        plain, packed = pages().get(path), pages().get(path, headers={"Accept-Encoding": "gzip"})
        assert "Content-Encoding" not in plain
        assert gzip.decompress(packed.content) == plain.content
