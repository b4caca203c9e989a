from courses import certificates  # noqa: F401  (declares its kind of job)
