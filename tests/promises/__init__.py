"""The same calls on each released version and on today's code."""
