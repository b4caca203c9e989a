"""What the other settings are derived from: the environment, the folders and the public address."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

import environ

env = environ.Env()
if Path(".env").is_file() and env("DJANGO_SETTINGS_MODULE", default="") != "tests.settings":
    env.read_env(".env")

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the templates and static files inside the package; a clone keeps them beside it.
ASSETS_DIR = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent
DATA_DIR = Path(env("DATA_DIR", default="") or "data").resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

DEBUG = env.bool("DEBUG", default=False)
SITE_URL: str = (env("SITE_URL", default="") or "http://127.0.0.1:8000").rstrip("/")
FRONTEND_URL: str = (env("FRONTEND_URL", default="") or SITE_URL).rstrip("/")


def stored_secret_key() -> str:
    path = DATA_DIR / "secret-key"
    if not path.exists():
        # Linking a finished file into place means that processes starting together all read the same key.
        with tempfile.NamedTemporaryFile("w", dir=DATA_DIR) as draft, contextlib.suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
