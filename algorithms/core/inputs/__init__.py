"""What is this raster? One identification of it, with its evidence."""
