"""Terrain correction: slopes, cast shadows and the fit. See help/terraincorrection.md."""
