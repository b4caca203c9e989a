from tests.scheduling.conftest import outside, school  # noqa: F401
