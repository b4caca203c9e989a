import logging

from core.logs import LineFormatter
from core.requests import Caller
from core.secrets import new_token


def test_a_line_has_the_request_id_and_no_secret(rf):
    request, token = rf.get("/"), new_token()
    request.caller = Caller("0b6f6c2e-5f55-4b5c-9d0e-1f1f4c9f7a10")
    message = f"Failed: /check/{token} and /reset?token={token} via redis://:hunter2@cache/0"
    line = LineFormatter().format(logging.makeLogRecord({"msg": message, "request": request}))
    assert line.endswith(f"[{request.caller.request_id}] Failed: /check/… and /reset?token=… via redis://:…@cache/0")
