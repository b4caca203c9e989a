"""`SignIn` rows, and the tokens that refer to them."""
