"""From thermal radiance to temperature, beyond K1 and K2. See help/surfacetemperature.md."""
