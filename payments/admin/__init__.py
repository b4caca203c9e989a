from payments.admin import banks, fees, offers, payments, statements  # noqa: F401
