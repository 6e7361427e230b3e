"""Calibrating every scene in a tree of downloads."""
