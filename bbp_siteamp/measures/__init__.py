"""Measures of a motion. Arrays in, arrays out."""
