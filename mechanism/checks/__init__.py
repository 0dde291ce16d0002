"""Can the result be trusted? Assumptions, incentives and trivial economies."""
