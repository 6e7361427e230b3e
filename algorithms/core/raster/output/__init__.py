"""Writing rasters safely: the checks before, the formats, and the renaming at the end."""
