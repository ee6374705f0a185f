"""Non-smooth penalties and constraints, one file each."""
