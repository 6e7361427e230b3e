"""What is done with calibrated bands: down to the surface, and from one scene to another."""
