"""Records what release 1.0 holds, answers and offers: `python -m tests.upgrade.record CHECKOUT`. See README.md."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from tests.upgrade.checkouts import RELEASE_1_0, Checkout
from tests.upgrade.comparing import has_crashed


def write_json(path, entries):
    """An entry a line, so that a diff names the entries that changed."""
    compact = {"ensure_ascii": False, "separators": (",", ":")}
    lines = (f"{json.dumps(name, **compact)}: {json.dumps(value, **compact)}" for name, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def write_lines(path, entries):
    lines = (f"{name}\t{' '.join(parts)}".rstrip() + "\n" for name, parts in sorted(entries.items()))
    path.write_text("".join(lines), "utf-8")


def record(release, code, scratch):
    def site(name):
        return Checkout(scratch / name, release, code, code / ".venv/bin/python")

    answers = release.folder / "answers.json"
    if not release.backup.exists():
        answers.unlink(missing_ok=True)
        original = site("original")
        write_json(release.folder / "issued.json", original.call("site_1_0", "make"))
        original.lms("backup", release.backup)
        release.backup.chmod(0o644)
    restored = site("restored")
    surface = restored.call("surface", "describe") | {"settings": restored.settings_read()}
    write_lines(release.folder / "surface.txt", surface)
    write_lines(release.folder / "imports.txt", restored.call("imports", "describe"))
    given = restored.answers()
    if crashes := [f"{name}\n{answer['crashed']}" for name, answer in given.items() if has_crashed(answer)]:
        sys.exit("\n".join(crashes))
    # An answer that is on record stands, so that no change to a question can quietly rewrite it.
    write_json(answers, given | (release.read(answers.name) if answers.exists() else {}))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="A clone at release 1.0, with its .venv installed.")
    code = parser.parse_args().checkout.resolve()
    if (code / "tests/upgrade").exists():
        sys.exit(f"{code} is later than 1.0.")
    with tempfile.TemporaryDirectory() as scratch:
        record(RELEASE_1_0, code, Path(scratch))
