"""Wiring: settings to an economy, the economy to results, results to layouts."""
