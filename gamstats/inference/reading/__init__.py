"""What a linear or generalised linear fit prints, and its residuals."""
