"""Tools that every part uses: checks on arguments, cached results, and how hard to work."""
