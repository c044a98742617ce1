"""Drawing densities, which are histograms of points."""
