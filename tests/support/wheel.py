"""`python -m tests.support.wheel` builds the wheel and checks that it alone gives a working site in an empty folder."""

import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tests.support.site import PROJECT, Site


def check_wheel(folder):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=PROJECT, check=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "installed")
    # The unpacked wheel comes before the clone on the path, so a file that it lacks is not found beside it.
    with Site(folder / "empty", PYTHONPATH=str(folder / "installed")) as site:
        report = "from django.apps import apps; print(*(app.path for app in apps.get_app_configs()))"
        paths = site.run("shell", "--verbosity=0", "--command", report).stdout.split()
        assert not [path for path in paths if Path(path).parent == PROJECT], paths
        _process, client = site.start_server("serve", "--demo")
        for path in ["/", "/catalog/", "/sign-in", "/docs"]:
            page = client.get(path).raise_for_status()
            assets = set(re.findall(r'"(/static/[^"#]+)', page.text))
            assert assets, path
            for asset in assets:
                client.get(asset).raise_for_status()
        assert client.get("/courses").json()["data"]["pagination"]["total"] >= 6
    print(f"{wheel.name} serves the demo from an empty folder")  # noqa: T201


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check_wheel(Path(temporary))
