"""Radiative transfer in a plane, cloudless atmosphere. See help/atmosphere.md.

Wavelengths are in µm, angles in degrees and heights in metres.
"""
