"""What is seen: settings, controls, pages and figures, as pure functions of results."""
