"""From terms and data to a model frame, a design and a recipe that replays on new data."""
