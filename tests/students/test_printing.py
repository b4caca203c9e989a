import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from institutions.models import StudentStatus
from institutions.students.status import set_status
from students import views
from tests.students.conftest import MOTHER


def test_a_class_list_is_in_roll_order_with_phones_and_blank_columns(school):
    school.add("Zoe Tenth", roll_number="10"), school.add("Ada Unnumbered"), school.add("李明", roll_number="2")
    set_status(school.add("Gone Away", roll_number="1"), StudentStatus.WITHDRAWN, actor=school.admin)
    client, address = school.pages(school.teacher), f"/students/batches/{school.batch.pk}/list/"
    page = client.get(address, {"columns": 3}).text
    assert re.findall(r'"row"><bdi>(.*?)<', page) == ["李明", "Mina Example", "Zoe Tenth", "Ada Unnumbered"]
    assert ("+1 202 555 0101" in page, "A-0041" in page, page.count('class="tick"')) == (True, True, 3 * 5)
    assert client.get(address, {"columns": "99999"}).text.count('class="tick"') == views.BLANK_COLUMNS * 5


def test_printing_takes_no_more_queries_for_more_students_and_has_a_limit(school, monkeypatch):
    addresses = [f"/students/batches/{school.batch.pk}/{name}/" for name in ("list", "cards")]

    def count():
        school.add("Another", guardians=[MOTHER])
        with CaptureQueriesContext(connection) as queries:
            assert [school.office.get(address).status_code for address in addresses] == [200, 200]
        return len(queries)

    count()
    assert count() == count()
    monkeypatch.setattr(views, "MOST_PRINTED", 3)
    assert [school.office.get(address).status_code for address in addresses] == [400, 400]


def test_someone_who_has_left_gets_no_card(school):
    address = f"/students/{school.mina.pk}/card/"
    assert "A-0041" in school.office.get(address).text
    set_status(school.mina, StudentStatus.GRADUATED, actor=school.admin)
    assert school.office.get(address).status_code == 409
