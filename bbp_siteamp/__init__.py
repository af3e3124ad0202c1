"""Fourier-amplitude site response for the SCEC Broadband Platform."""
