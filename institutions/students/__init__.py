"""The two ways that students arrive: on a roster, or as a guardian's ward."""
