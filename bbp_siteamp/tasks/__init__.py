"""What is done for one station: read, compute, write."""
