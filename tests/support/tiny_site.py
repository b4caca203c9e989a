"""A Django project whose views report on the web server that runs them."""

import gc
import hashlib
import threading
import time

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.http import FileResponse, JsonResponse, StreamingHttpResponse
from django.urls import path

from lms.server import spool
from lms.server.bodies import ARRIVED_AT, MB, REFUSAL
from lms.server.gateway import Gateway
from tests.support.servers import wait_until

settings.configure(SECRET_KEY="tiny", ALLOWED_HOSTS=["127.0.0.1"], ROOT_URLCONF=__name__)
spool.MAX_BYTES = 200 * MB
state = {"open": 0, "threads": set()}


def block(number):
    return number.to_bytes(4) * (MB // 16)


def report(request):
    state["threads"].add(threading.get_ident())
    refusal = request.META.get(REFUSAL)
    facts = {
        "arrived": request.META.get(ARRIVED_AT),
        "digest": hashlib.sha256(request.read()).hexdigest(),
        "headers": dict(request.headers),
        "open": state["open"],
        "spooled": spool.Spool._total,
        "threads": len(state["threads"]),
    }
    return JsonResponse(facts, status=refusal.status if refusal else 200)


def hold(waiting):
    """Keeps its thread until so many requests wait for one, and says when it let go."""
    (gateway,) = (each for each in gc.get_objects() if type(each) is Gateway)
    yield bytes(MB)
    wait_until(lambda: "released" in state or gateway.queue.qsize() >= waiting, "the queue", seconds=20)
    yield str(state.setdefault("released", time.time())).encode()


def stream(blocks, fails):
    thread = threading.get_ident()
    state["open"] += 1
    try:
        for number in range(blocks):
            assert threading.get_ident() == thread
            yield block(number)
        assert not fails
    finally:
        state["open"] -= 1


class EndlessFile:
    def __init__(self):
        state["open"] += 1

    def read(self, size):
        return bytes(size)

    def close(self):
        state["open"] -= 1


urlpatterns = [
    path("", report),
    path("hold/<int:waiting>", lambda request, waiting: StreamingHttpResponse(hold(waiting))),
    path("stream/<int:blocks>", lambda request, blocks: StreamingHttpResponse(stream(blocks, "fail" in request.GET))),
    path("file", lambda request: FileResponse(EndlessFile())),
]
application = get_wsgi_application()
