"""Sentinel-2, as ESA and the catalogues deliver it."""
