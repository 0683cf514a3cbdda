"""Each module runs its sweeps and writes its part of the page, in `study`."""
