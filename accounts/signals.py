from django.dispatch import Signal

#: Sent with `user` when the owner of an unverified address takes the account over. Receivers drop any other way into
#: it that they keep (a linked provider, temporary credentials), in the same transaction.
credentials_dropped = Signal()

#: Sent with `user` and `actor` when a platform admin is given another role. `courses` ends the rights that came with
#: the old one, in the same transaction.
platform_admin_removed = Signal()

#: Asks which sign-ins must be kept after they expire, so that signing out everywhere can still end what depends on
#: them. A receiver returns a queryset of their ids.
sign_ins_needed = Signal()

#: Asks whether `user` has a duty at some institution, and so works in admin. A receiver returns a bool.
duties_wanted = Signal()
