"""Sharing out any task, over processes or a cluster."""
