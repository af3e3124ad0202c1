"""The stage inside a BBP workflow, and the tools that put it there."""
