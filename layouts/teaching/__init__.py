"""The lessons, their pictures and answers, and the plan of a class."""
