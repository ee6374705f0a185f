"""From a design, a family and penalties to an immutable estimate."""
