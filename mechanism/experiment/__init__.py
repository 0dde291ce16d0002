"""A format played by real people, who may do anything, and what theory expects of them."""
