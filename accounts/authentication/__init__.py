"""Being signed in: the sign-in rows, and the tokens that name them."""
