from django.dispatch import Signal

#: Asks for the phone numbers that an institution has entered, since no others are ever texted.
#: Arguments: `institution_id` and `user_ids`. A receiver returns a dict of numbers in international form, by user id.
numbers_wanted = Signal()
