"""An institution's members, of every role, and their accounts."""
