"""The working behind `advice`: one price in a market of any size."""
