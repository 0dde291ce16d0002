"""What is expected? Interim curves, totals, one-price offers and the large market."""
