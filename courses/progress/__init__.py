"""How far students are. A course's figure is always counted from its current lessons, never stored."""
