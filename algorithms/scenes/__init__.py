"""The toolbox's group Whole scenes."""
