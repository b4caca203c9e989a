V1 = "/api/v1"


def data(reply, status=200):
    assert reply.status_code == status, reply.content
    return reply.json()["data"]


def code(reply):
    return reply.status_code, reply.json()["code"]


def refused_fields(reply):
    assert code(reply) == (422, "VALIDATION_ERROR")
    return list(reply.json()["errors"])
