"""Everything that calls GDAL: blocks, threads, tags and safe writing."""
