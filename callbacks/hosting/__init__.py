"""Serving the app: the command, static files, limits and headers."""
