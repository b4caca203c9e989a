from lms import old_imports
from lms.celery import app as celery_app

old_imports.install()

__all__ = ["celery_app"]
