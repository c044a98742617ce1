"""Drawing flames, which are histograms of summed colours."""
