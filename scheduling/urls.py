from django.urls import URLPattern, URLResolver, include, path

from scheduling.views import announcements, batches, feeds, student, teacher

of_students = [
    path("", student.week, name="classes"),
    path("attendance/", student.attendance, name="class_attendance"),
    path("change/", student.change, name="class_change"),
    path("change/<uuid:change_id>/withdraw/", student.withdraw, name="class_change_withdraw"),
    path("announcements/", announcements.received, name="announcements"),
    path("announcements/<uuid:announcement_id>/", announcements.announcement, name="announcement"),
    path("attachments/<uuid:attachment_id>/", announcements.attachment, name="announcement_attachment"),
    path("calendar/", feeds.calendar, name="class_calendar"),
    path("calendar/<uuid:feed_id>/<slug:token>.ics", feeds.feed, name="class_feed"),
]

of_a_batch = [
    path("", batches.students, name="teach_batch"),
    path("register.xlsx", batches.month_register, name="teach_month_register"),
    path("classes/", batches.class_list, name="teach_classes"),
    path("classes/new/", batches.add_class, name="teach_class_add"),
    path("classes/<slug:key>/", batches.edit_class, name="teach_class"),
    path("classes/<slug:key>/register/", batches.register, name="teach_register"),
]

of_teachers: list[URLPattern | URLResolver] = [
    path("", teacher.today, name="teach"),
    path("holidays/", teacher.holiday_list, name="teach_holidays"),
    path("holidays/<uuid:holiday_id>/delete/", teacher.delete_holiday, name="teach_holiday_delete"),
    path("moves/", teacher.moves, name="teach_moves"),
    path("moves/<uuid:change_id>/approve/", teacher.review_move, {"approve": True}, name="teach_move_approve"),
    path("moves/<uuid:change_id>/reject/", teacher.review_move, {"approve": False}, name="teach_move_reject"),
    path("announcements/", announcements.of_teacher, name="teach_announcements"),
    path("announcements/new/", announcements.announce, name="teach_announce"),
    path("announcements/reach/", announcements.reach, name="teach_announcement_reach"),
    path("announcements/<uuid:announcement_id>/delete/", announcements.delete, name="teach_announcement_delete"),
    path("batches/<uuid:batch_id>/", include(of_a_batch)),
]

urlpatterns = [path("classes/", include(of_students)), path("teach/", include(of_teachers))]
