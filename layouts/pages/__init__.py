"""Each page's fixed skeleton, and the words and tables that fill it."""
