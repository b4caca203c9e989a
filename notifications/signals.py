from django.dispatch import Signal

#: Asks for the phone numbers that an institution has entered, since no others are ever texted.
#: Arguments: `institution_id` and `user_ids`. A receiver returns rows of a guardian's id, their child's id and
#: the number on that child's record, in international form, oldest first.
numbers_wanted = Signal()
