"""A chart in words and tables, for a student who cannot see it."""

from .whole import described, in_words

__all__ = ["described", "in_words"]
