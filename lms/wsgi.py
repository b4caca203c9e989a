from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

application = get_wsgi_application()

# Load every view now rather than in the first request.
get_resolver().reverse_dict  # noqa: B018
