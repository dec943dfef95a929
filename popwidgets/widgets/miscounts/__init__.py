"""Counts that are wrong: what their errors fake, and what it costs to allow for them."""
