"""Residuals of motions against models and recordings, and their statistics."""
