"""Step sets, regions and their symmetries."""
