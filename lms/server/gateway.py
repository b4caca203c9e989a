"""Serves Django's WSGI application over ASGI: an event loop talks to clients, and a few threads work on requests.

Django's own ASGI handler gives each request a new thread, and so a new database connection.
"""

import asyncio
import io
import logging
import pkgutil
import sys
import tempfile
import threading
from collections.abc import Awaitable, Callable
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes

from lms.server.bodies import Body, CutShort, Environ, Stalled, has_body
from lms.server.replies import BLOCK_BYTES, Backlog, Download, in_blocks

log = logging.getLogger(__name__)

#: A body has stalled when less than this arrives within the timeout.
PROGRESS_BYTES = 8 * 1024
#: Sockets buffer megabytes of a reply, so a client that is reading slowly looks idle for long stretches.
READING_TIMEOUTS = 10

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]


class Reply(NamedTuple):
    status: int
    headers: list[tuple[bytes, bytes]]
    body: bytes
    rest: Download | Backlog | None = None


class Gateway:
    def __init__(self, application: Callable[..., Any], *, threads: int, timeout: float) -> None:
        self.application, self.timeout = application, timeout
        self.queue: SimpleQueue[tuple[Environ, asyncio.Future[Reply]]] = SimpleQueue()
        for _ in range(threads):
            threading.Thread(target=self._work, daemon=True).start()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        environ = _environ(scope)
        body = Body(environ) if has_body(environ) else None
        try:
            if body:
                await self._receive(body, receive)
            answered: asyncio.Future[Reply] = asyncio.get_running_loop().create_future()
            self.queue.put((environ, answered))
            status, headers, first, rest = await answered
        finally:
            if body:
                body.close()
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": first, "more_body": rest is not None})
        if rest is not None:
            await self._send_rest(rest, receive, send)

    async def _receive(self, body: Body, receive: Receive) -> None:
        progress = PROGRESS_BYTES
        try:
            async with asyncio.timeout(self.timeout) as deadline:
                while body.wants_more:
                    message = await receive()
                    if message["type"] == "http.disconnect":
                        body.refuse(CutShort())
                        break
                    body.add(message["body"])
                    if not message["more_body"]:
                        break
                    if body.received >= progress:
                        progress = body.received + PROGRESS_BYTES
                        deadline.reschedule(asyncio.get_running_loop().time() + self.timeout)
        except TimeoutError:
            body.refuse(Stalled())
        body.finish()

    async def _send_rest(self, rest: Download | Backlog, receive: Receive, send: Send) -> None:
        """A reply that is left unfinished ends in a broken connection, so no client takes it for whole."""
        gone = asyncio.create_task(_until_disconnect(receive))
        try:
            with suppress(TimeoutError, ConnectionAbortedError):
                while not gone.done():
                    block = await rest.read()
                    async with asyncio.timeout(self.timeout * READING_TIMEOUTS):
                        await send({"type": "http.response.body", "body": block, "more_body": bool(block)})
                    if not block:
                        break
        finally:
            gone.cancel()
            await rest.close()

    def _work(self) -> None:
        while True:
            environ, answered = self.queue.get()
            try:
                self._answer(environ, answered)
            except BaseException:
                log.exception("The reply to %s %s failed", environ["REQUEST_METHOD"], environ["PATH_INFO"])
                with suppress(RuntimeError):  # The loop closes when the process is ending.
                    answered.get_loop().call_soon_threadsafe(_fail, answered)
            del environ, answered

    def _answer(self, environ: Environ, answered: asyncio.Future[Reply]) -> None:
        headers: list[tuple[bytes, bytes]] = []

        def start_response(_status: str, pairs: list[tuple[str, str]]) -> None:
            # Django starts each cookie's value with a space.
            headers.extend([(name.encode("latin-1"), value.strip().encode("latin-1")) for name, value in pairs])

        response, loop = self.application(environ, start_response), answered.get_loop()

        def reply(body: bytes, rest: Download | Backlog | None = None) -> None:
            loop.call_soon_threadsafe(answered.set_result, Reply(response.status_code, headers, body, rest))

        if not response.streaming:
            response.close()
            reply(response.content)
            return
        with ExitStack() as stack:
            stack.callback(response.close)
            blocks = in_blocks(response)
            first = next(blocks)
            if len(first) < BLOCK_BYTES:
                reply(first)
            elif getattr(response, "file_to_stream", None) is not None:
                stack.pop_all()
                reply(first, Download(response, blocks))
            else:
                reply(first, backlog := Backlog(loop))
                backlog.fill(blocks)


def load(application: str, *, threads: int, timeout: float) -> Gateway:
    # Python chooses its temporary folder by writing to it, which it could not do once the disk was full.
    with suppress(FileNotFoundError):
        tempfile.gettempdir()
    return Gateway(pkgutil.resolve_name(application), threads=threads, timeout=timeout)


def _environ(scope: Message) -> Environ:
    environ = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "PATH_INFO": unquote_to_bytes(scope["raw_path"]).decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": scope["server"][0],
        "SERVER_PORT": str(scope["server"][1]),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "REMOTE_ADDR": scope["client"][0],
        "wsgi.input": io.BytesIO(),
        "wsgi.errors": sys.stderr,
        "wsgi.url_scheme": scope["scheme"],
    }
    for name, raw in scope["headers"]:
        # X_Forwarded_For would otherwise pass for the proxy's own X-Forwarded-For.
        if b"_" in name:
            continue
        key, value = name.decode().upper().replace("-", "_"), raw.decode("latin-1")
        if key in ("CONTENT_TYPE", "CONTENT_LENGTH"):
            environ[key] = value
        elif (key := f"HTTP_{key}") in environ:
            environ[key] += f"; {value}" if key == "HTTP_COOKIE" else f",{value}"
        else:
            environ[key] = value
    if "HTTP_TRANSFER_ENCODING" in environ:
        environ.pop("CONTENT_LENGTH", None)
    return environ


async def _until_disconnect(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


def _fail(answered: asyncio.Future[Reply]) -> None:
    if not answered.done():
        answered.set_result(Reply(500, [], b""))
