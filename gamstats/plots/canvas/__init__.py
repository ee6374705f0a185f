"""From panels to matplotlib figures. matplotlib is imported at the first plot."""
