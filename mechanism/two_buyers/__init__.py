"""What do the regions look like? Two buyers, as in the paper's figures."""
