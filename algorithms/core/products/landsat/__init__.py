"""Landsat 1–9, as USGS and the catalogues deliver it."""
