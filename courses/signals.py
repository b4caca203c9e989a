from django.dispatch import Signal

#: Someone's individual enrolment or all-access pass was withdrawn. Sent inside that transaction, with the person
#: locked, and with `user_id` and `course_id` (None for a pass).
access_withdrawn = Signal()

#: A course was copied. Sent inside that transaction, with `lessons` (each saved copy, by its original's id) and
#: `moves` (the new address of each page and file, by the old one).
course_duplicated = Signal()

#: A course is getting a new address. Sent inside that transaction, with `course` and `moves` (the new address of each
#: page, by the old one).
course_readdressed = Signal()
