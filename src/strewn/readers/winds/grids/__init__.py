"""Grids of air and wind. Each format describes its `Grid`, and `sampling` interpolates in it."""
