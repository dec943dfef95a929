"""From the sheets that a class hands in to marks, a filled gradebook and a summary."""
