"""Text to values and back. No science here."""
