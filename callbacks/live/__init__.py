"""A live class's routes: from a request, through the solver and the store, to a reply."""
