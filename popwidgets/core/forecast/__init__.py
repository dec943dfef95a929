"""What a counted population will do next, with all that is unknown about it."""
