PASSWORD = "amber-Lantern-42"
