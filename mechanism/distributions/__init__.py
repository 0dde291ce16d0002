"""Who might the buyers be? Distributions of types, and ironing."""
