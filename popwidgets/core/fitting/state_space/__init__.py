"""Fits in which the true sizes are hidden, and each count is one of them with an error."""
