"""Who may open a course's lessons, and the enrolments, passes and assignments that say so."""
