"""ASTER L1T, the radiance at the sensor on a north-up map."""
