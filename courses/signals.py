from django.dispatch import Signal

#: Someone's individual enrolment or all-access pass was withdrawn. Sent inside that transaction, with the person
#: locked, and with `user_id` and `course_id` (None for a pass).
access_withdrawn = Signal()
