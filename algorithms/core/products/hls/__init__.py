"""Harmonized Landsat Sentinel-2, with or without an item."""
