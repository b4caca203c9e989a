"""A course's teacher has its gradebook whatever their role. A former platform admin must not get it back that way."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Exists, OuterRef


def release_courses(apps: Apps, _editor: BaseDatabaseSchemaEditor) -> None:
    events, courses = apps.get_model("core", "AuditEvent").objects, apps.get_model("courses", "Course").objects
    demotions = events.filter(action="ROLE_CHANGED", before__role="platform_admin")
    since_made = demotions.filter(target_id=OuterRef("instructor__uuid"), created_at__gte=OuterRef("created_at"))
    theirs = courses.filter(Exists(since_made)).exclude(instructor__role__in=["platform_admin", "teacher"])
    for course_id, title, name in list(theirs.values_list("pk", "title", "instructor__name")):
        courses.filter(pk=course_id).update(instructor=None)
        events.create(
            action="COURSE_UPDATED",
            description=f"{name} is no longer the teacher of {title}",
            target_model="Course",
            target_id=course_id,
            before={"instructor": name},
            after={"instructor": None},
        )


class Migration(migrations.Migration):
    dependencies = [("core", "0001_initial"), ("courses", "0001_initial")]

    operations = [migrations.RunPython(release_courses, migrations.RunPython.noop)]
