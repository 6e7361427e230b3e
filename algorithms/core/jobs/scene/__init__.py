"""Calibrating a whole scene in one pass."""
