"""How often one caller may try things at the account pages and routes."""

SIGN_UP = "5/m"
#: Anything that mails a link.
MAIL = "3/m"
#: Anything that tests a password or a link.
GUESS = "10/m"
UPLOAD = "10/m"
