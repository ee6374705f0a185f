"""`lm`, `glm`, `gam` and their kin: models with one linear predictor and a family."""
