"""Clients that send and read only as much as a test tells them to."""

import socket
from contextlib import ExitStack
from http.client import HTTPResponse


def head(method, path, headers):
    lines = [f"{method} {path} HTTP/1.1", "Host: 127.0.0.1", *(f"{name}: {value}" for name, value in headers.items())]
    return "\r\n".join([*lines, "", ""]).encode()


def reply_on(link):
    reply = HTTPResponse(link)
    reply.begin()
    return reply


def read_to_the_end(link):
    """Returns once the server has closed the connection."""
    with link.makefile("rb") as stream:
        return stream.read()


class Sockets(ExitStack):
    """Closes every connection that it opened."""

    def __init__(self, port):
        super().__init__()
        self.port = port

    def open(self, data=b""):
        link = self.enter_context(socket.socket())
        link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 64 * 1024)
        link.settimeout(25)
        link.connect(("127.0.0.1", self.port))
        link.sendall(data)
        return link

    def get(self, path, headers=None):
        return self.open(head("GET", path, headers or {}))

    def post(self, path, body, headers=None, *, length=None):
        return self.open(head("POST", path, {"Content-Length": length or len(body), **(headers or {})}) + body)
