import resource
from contextlib import contextmanager

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.mail import EmailMessage
from django.db import OperationalError, connection

from core import disk
from core.mail_files import EmlFileBackend


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_an_upload_that_does_not_fit_leaves_no_part_of_itself():
    with pytest.raises(disk.DiskFull), room_for(100):
        default_storage.save("does-not-fit/essay.txt", ContentFile(bytes(200)))
    assert default_storage.listdir("does-not-fit") == ([], [])


def test_a_mail_that_does_not_fit_leaves_no_file(settings, tmp_path):
    settings.EMAIL_FILE_PATH = tmp_path
    with pytest.raises(disk.DiskFull), room_for(100):
        EmlFileBackend().send_messages([EmailMessage("Fees", "Due. " * 100, to=["amina@example.org"])])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.django_db(transaction=True)
def test_the_databases_own_report_of_a_full_disk_is_told_from_its_other_errors():
    if connection.vendor == "sqlite":
        full = ["PRAGMA temp.max_page_count = 1", "CREATE TEMP TABLE filler AS SELECT zeroblob(100000)"]
        other = ["SELECT * FROM nowhere"]
    else:
        full, other = ([f"DO $$ BEGIN RAISE {name}; END $$"] for name in ("disk_full", "out_of_memory"))

    def failure_of(statements):
        with connection.cursor() as cursor, pytest.raises(OperationalError) as caught:
            list(map(cursor.execute, statements))
        connection.close()
        return caught.value

    assert disk.is_full(failure_of(full))
    assert not disk.is_full(failure_of(other))
