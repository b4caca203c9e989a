from tests.upgrade.checkouts import RELEASE_1_0, Checkout


def test_a_restored_backup_is_searched_without_accents(tmp_path):
    site = Checkout(tmp_path, RELEASE_1_0)
    site.lms("restore", RELEASE_1_0.backup)
    script = "from accounts.models import User; print(ascii([each.name for each in User.objects.search('lio muster')]))"
    assert site.lms("shell", "--no-imports", "--command", script).strip() == ascii(["Lio Müster"])
