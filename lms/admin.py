from lms.attention import admin as attention  # noqa: F401  (registers its pages)
from lms.privacy import admin  # noqa: F401  (registers its page)
