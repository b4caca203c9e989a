def data(reply, status=200, message=None):
    body = reply.json()
    assert (reply.status_code, body["success"]) == (status, True), body
    assert message in (None, body.get("message")), body
    return body.get("data")


def refusal(reply):
    body = reply.json()
    assert (body["success"], body["statusCode"]) == (False, reply.status_code), body
    return reply.status_code, body["error"]


def column(client, path, key, **query):
    return [row[key] for row in data(client.get(path, query))]


INVALID = (400, "VALIDATION_ERROR")
FULL = (400, "BATCH_FULL")
BAD_CHANGE = (400, "INVALID_BATCH_CHANGE")
SIGNED_OUT = (401, "AUTHENTICATION_ERROR")
FORBIDDEN = (403, "AUTHORIZATION_ERROR")
NOT_YOURS = (403, "OWNERSHIP_ERROR")
MISSING = (404, "NOT_FOUND")
EXISTS = (409, "ALREADY_EXISTS")
