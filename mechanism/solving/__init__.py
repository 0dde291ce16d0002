"""The front door: `solve`, and what a solution offers."""
