from django.contrib.auth.hashers import Argon2PasswordHasher


class Argon2Hasher(Argon2PasswordHasher):
    """OWASP's parameters for Argon2id. Django's own take 100 MiB and several times the CPU for each sign-in."""

    memory_cost = 19 * 1024
    time_cost = 2
    parallelism = 1
