"""What else could the seller do? Simpler selling formats, and cost sharing."""
