"""What goes in, and what comes out? The economy, its value functions, and the results."""
