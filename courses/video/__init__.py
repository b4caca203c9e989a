"""Playing a lesson's video, and hosting it at Bunny Stream."""
