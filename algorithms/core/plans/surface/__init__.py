"""From TOA reflectance to that of the ground. See help/atmosphere.md."""
