"""Each item's model: from the study or the fit, with its curves and warnings."""
