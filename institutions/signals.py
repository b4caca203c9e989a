from django.dispatch import Signal

#: Sent with `institution` and `user_ids` (None for all its members) when people join or leave it or one of its
#: batches, when their membership's state changes, or when its plan does. `courses` brings their enrolments in line,
#: and `scheduling` their requests to move, in the same transaction.
members_changed = Signal()

#: Sent with the new `seat`, the `source` batch and the `actor` when one student is moved.
#: `scheduling` tells the family.
seat_moved = Signal()

#: Sent with the `membership` when a student is recorded as having left on an earlier day. `payments` looks for what
#: they were billed since.
left_earlier = Signal()

#: Sent with `institution` when one of its batches is edited. `admissions` looks for seats that have come free.
batch_updated = Signal()
