"""What if the seller cares for the buyers, or only has to break even? Beyond the paper."""
