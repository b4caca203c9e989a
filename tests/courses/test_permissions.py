"""A course's teacher keeps it whatever becomes of their role, and one rule says who is a teacher."""

from importlib import import_module

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from accounts import administration
from accounts.models import Role
from assessments import authoring
from assessments.models import Assignment
from core.models import AuditEvent
from courses.access.enrollment import enroll
from courses.authoring.courses import create_course, update_course
from institutions.members import admins, memberships
from institutions.models import MemberRole
from tests.support.factories import make_course, make_institution, make_member, make_user


def made_an_admin(teacher, root):
    admins.appoint_admin(make_institution(), name=teacher.name, email=teacher.email, actor=root)
    return Role.INSTITUTION_ADMIN


def joined_a_school_and_left(teacher, root):
    membership = memberships.add_member(make_institution(), teacher, MemberRole.TEACHER, actor=root)
    memberships.remove_member(membership, actor=root)
    return Role.STUDENT


@pytest.mark.parametrize("change", [made_an_admin, joined_a_school_and_left])
def test_a_teacher_keeps_their_course_and_its_gradebook(pages, root, student, change):
    teacher = make_user("Tess Teacher", role=Role.TEACHER)
    course, draft = make_course(instructor=teacher), make_course(instructor=teacher, is_published=False)
    authoring.create_work(Assignment, course.lessons.first(), {"title": "Essay", "instructions": "Write."}, actor=root)
    enroll(student, course)
    role = change(teacher, root)
    teacher.refresh_from_db()
    assert teacher.role == role

    browser, gradebook = pages(teacher), f"/teach/grades/{course.slug}/"
    assert browser.get(draft.lessons.first().get_absolute_url()).status_code == 200
    assert student.name in browser.get(gradebook).text
    assert 'href="/teach/"' in browser.get("/dashboard/").text
    assert "Tess Teacher" in pages(root).get("/staff/courses/course/add/").text

    for each in (course, draft):
        update_course(each, {"instructor": root}, actor=root)
    assert browser.get(draft.lessons.first().get_absolute_url()).status_code == 404
    assert browser.get(gradebook).status_code in (403, 404)


def test_the_menu_the_pages_and_the_api_agree_on_who_teaches(api, pages, root):
    school = make_institution()
    author, suspended = make_user(), make_member(school, MemberRole.TEACHER)
    make_course(instructor=author)
    suspended.role = Role.STUDENT
    suspended.save()
    suspended.memberships.update(is_active=False)

    def answers(user):
        browser = pages(user)
        has_link = 'href="/teach/"' in browser.get("/dashboard/").text
        return has_link, browser.get("/teach/").status_code, api(user).get("/api/attendance/teacher").status_code

    for teacher in (make_member(school, MemberRole.TEACHER), make_user(role=Role.TEACHER), author):
        assert answers(teacher) == (True, 200, 200)
    for admin in (root, make_member(school, MemberRole.ADMIN)):
        assert answers(admin) == (False, 200, 200)
    for other in (make_user(), make_member(school), suspended):
        assert answers(other) == (False, 403, 403)


def test_an_admin_who_demotes_a_teacher_is_told_of_their_courses(pages, root):
    teacher = make_user("Tess Teacher", role=Role.TEACHER)
    make_course(instructor=teacher)
    form = {"name": teacher.name, "email": teacher.email, "role": Role.STUDENT, "status": teacher.status}
    page = pages(root).post(f"/staff/accounts/user/{teacher.pk}/change/", form, follow=True)
    assert "Tess Teacher still teaches 1 course" in page.text


@pytest.mark.parametrize(("role", "status"), [("STUDENT", 403), ("INSTITUTION_ADMIN", 403), ("INSTRUCTOR", 200)])
def test_a_former_platform_admin_keeps_the_courses_that_they_made_only_as_a_teacher(api, pages, root, role, status):
    deputy = make_user(role=Role.PLATFORM_ADMIN)
    course = create_course({"title": "Optics", "slug": "optics"}, actor=deputy)
    assert api(root).patch(f"/admin/users/{deputy.uuid}", {"role": role}).status_code == 200
    deputy.refresh_from_db()
    assert pages(deputy).get("/teach/grades/").status_code == status
    assert (pages(deputy).get(course.get_absolute_url()).status_code == 200) == (status == 200)


def test_upgrading_gives_no_course_back_to_a_former_platform_admin(root):
    def teacher_of_a_course(earlier_role, role):
        """As 1.0 left them: demoted, and still named on the course."""
        user = make_user(role=earlier_role)
        make_course(instructor=user)
        administration.write_roles({user: role}, actor=root)
        return user

    former_admin = teacher_of_a_course(Role.PLATFORM_ADMIN, Role.STUDENT)
    others = [teacher_of_a_course(Role.PLATFORM_ADMIN, Role.TEACHER), teacher_of_a_course(Role.TEACHER, Role.STUDENT)]
    name = "0002_release_former_admins_courses"
    apps = MigrationLoader(connection).project_state(("courses", name)).apps
    import_module(f"courses.migrations.{name}").release_courses(apps, None)
    assert [user.courses_taught.count() for user in (former_admin, *others)] == [0, 1, 1]
    assert AuditEvent.objects.get(action="COURSE_UPDATED").before == {"instructor": former_admin.name}


def test_a_student_who_teaches_a_course_has_both_links(pages, db):
    student = make_member(make_institution())
    make_course(instructor=student)
    page = pages(student).get("/dashboard/").text
    assert 'href="/teach/"' in page
    assert 'href="/classes/"' in page.partition("</nav>")[0]
