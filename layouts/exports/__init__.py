"""Files and code to take away."""
