import gc

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

application = get_wsgi_application()

# Load every view now rather than in the first request, and have the garbage collector skip what is loaded.
get_resolver().reverse_dict  # noqa: B018
gc.collect()
gc.freeze()
gc.set_threshold(10_000)
