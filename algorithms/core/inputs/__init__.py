"""What is this raster? One account of it, with its evidence."""
