"""Who is served, and who pays what? Lemmas 1 to 5 and Proposition 1."""
