"""What runs inside BBP."""
