"""Folders, archives, text, XML, JSON and CSV, with no GDAL and no vendor."""
