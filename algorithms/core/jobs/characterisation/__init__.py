"""Sensor characterisation: coefficients for instruments that come with none."""
