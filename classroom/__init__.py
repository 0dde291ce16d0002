"""A live class: rooms, their seats and rounds, and the database that keeps them."""
