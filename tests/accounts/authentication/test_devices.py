from accounts.models import DeviceLimit
from core.models import AuditEvent
from institutions.models import MemberRole
from tests.support.factories import make_institution, make_member

PAGE = "/staff/accounts/devicelimit/"


def test_a_platform_admin_sets_and_lifts_the_limit(pages, root):
    browser = pages(root)
    form = browser.get(PAGE).url
    for typed, status, stored in [("2", 302, 2), ("0", 200, 2), ("", 302, None)]:
        assert browser.post(form, {"devices": typed}).status_code == status
        assert DeviceLimit.objects.get().devices == stored
    events = AuditEvent.objects.filter(action="DEVICE_LIMIT_CHANGED").order_by("created_at")
    assert [event.after for event in events] == [{"devices": 2}, {"devices": None}]


def test_an_institution_admin_cannot(pages, root):
    form, browser = pages(root).get(PAGE).url, pages(make_member(make_institution(), MemberRole.ADMIN))
    assert [browser.get(PAGE).status_code, browser.post(form, {"devices": "1"}).status_code] == [403, 403]
    assert DeviceLimit.objects.get().devices is None
