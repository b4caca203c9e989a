from django.dispatch import Signal

#: Students were marked absent, afresh or by a correction. Sent inside that transaction, with `session` and `marks`.
#: `families` arranges for their guardians to be told.
marked_absent = Signal()
