"""Plotly figures as plain dicts, each with the sentence that says what it shows."""
