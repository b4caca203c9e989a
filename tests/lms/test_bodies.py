"""Bodies under a WSGI server other than Lectern's own, which hands over whatever has arrived."""

import io

import pytest

from tests.support import factories

FORM = "application/x-www-form-urlencoded"
NAME = b"time_zone=UTC&name=Amina+Yusuf"
CHUNKED = {"CONTENT_LENGTH": "", "HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input_terminated": True}


class Broken(io.BytesIO):
    def read(self, size):
        if data := super().read(size):
            return data
        raise ConnectionResetError


@pytest.mark.parametrize(
    ("stream", "environ", "status"),
    [
        (io.BytesIO(NAME[:-3]), {}, 400),
        (Broken(NAME[:-3]), {}, 400),
        (Broken(NAME[:-3]), CHUNKED, 400),
        (io.BytesIO(NAME[:-3]), CHUNKED | {"SERVER_SOFTWARE": "Granian"}, 411),
        (io.BytesIO(NAME), {}, 302),
        (io.BytesIO(NAME), CHUNKED, 302),
    ],
)
def test_only_a_whole_form_is_carried_out(pages, stream, environ, status):
    user = factories.make_user("Amina")
    response = pages(user).post("/account/", NAME, FORM, **{"wsgi.input": stream}, **environ)
    user.refresh_from_db()
    assert (response.status_code, user.name) == (status, "Amina Yusuf" if status == 302 else "Amina")


def test_a_contract_refuses_a_short_body_in_its_envelope_even_if_it_parses(api):
    reply = api().post("/auth/login", {}, **{"wsgi.input": io.BytesIO(b"{}"), "CONTENT_LENGTH": "3"})
    assert reply.status_code == 400
    assert reply.json() == {"error": "Only part of what you sent arrived, so nothing was changed. Send it again."}
