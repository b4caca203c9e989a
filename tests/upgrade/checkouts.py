"""Runs this folder's code on any checkout of Lectern, a release's or today's, in processes of its own."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

HERE = Path(__file__).parent
PROJECT = HERE.parents[1]


@dataclass(frozen=True)
class Release:
    folder: Path
    #: When its backup was made. The clock stands here whenever it is restored or asked anything.
    moment: datetime

    @property
    def backup(self):
        return self.folder / "backup.zip"

    def read(self, name):
        return json.loads((self.folder / name).read_text("utf-8"))

    def surface(self, name="surface.txt"):
        lines = (line.partition("\t") for line in (self.folder / name).read_text("utf-8").splitlines())
        return {entry: parts.split() for entry, _tab, parts in lines}


RELEASE_1_0 = Release(HERE / "release_1_0", datetime(2026, 3, 18, 15, tzinfo=UTC))


class Checkout:
    """A checkout's code, with a site of its own in `folder`."""

    def __init__(self, folder, release, code=PROJECT, python=sys.executable, **settings):
        self.folder, self.release, self.python = Path(folder), release, python
        self.folder.mkdir(parents=True, exist_ok=True)
        # The checkout has a `tests` package of its own, so this one goes by another name there.
        (self.folder / "upgrade").symlink_to(HERE)
        self.environment = {
            "PATH": os.environ["PATH"],
            "PYTHONPATH": str(code),
            "DATA_DIR": str(self.folder / "data"),
            "SITE_URL": "http://testserver",
            "EMAIL_URL": "memorymail://",
            "RATELIMIT_ENABLE": "false",
            **settings,
        }

    def run(self, *arguments, **settings):
        command, environment = [self.python, *map(str, arguments)], self.environment | settings
        done = subprocess.run(command, env=environment, cwd=self.folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def lms(self, *arguments):
        return self.run("-m", "upgrade.stopped", self.release.moment.isoformat(), *arguments)

    def call(self, module, function):
        """What a function of this folder returns on this site. It is given the release's folder."""
        script = (
            f"import json, pathlib, upgrade.{module} as module\n"
            f"result = module.{function}(pathlib.Path({str(self.release.folder)!r}))\n"
            "pathlib.Path('result.json').write_text(json.dumps(result))"
        )
        self.lms("shell", "--no-imports", "--command", script)
        return json.loads((self.folder / "result.json").read_text())

    def answers(self):
        """Restore the release's backup, which also migrates it, and ask every question."""
        self.lms("restore", self.release.backup)
        return self.call("questions", "ask_all")

    def settings_read(self):
        # Some are read only when another is set. Settings are loaded and nothing more, so nothing is connected to.
        optional = {
            "DATABASE_URL": "postgres://db.invalid/lectern",
            "REDIS_URL": "redis://cache.invalid",
            "S3_BUCKET": "uploads",
        }
        return sorted({name for each in ({}, optional) for name in self.run("-m", "upgrade.variables", **each).split()})
