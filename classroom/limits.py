"""What a server allows, well above any real class."""

MOST_ROOMS = 1000
# Removed and simulated seats count too.
MOST_SEATS = 2000
MOST_ROUNDS = 200
# How often one seat may send an action in one round.
MOST_CHANGES = 1000
SMALLEST_GROUP, LARGEST_GROUP = 2, 10
LONGEST_QUESTION = 120
# Of a multiple-choice question of the lecturer's own.
MOST_CHOICES, LONGEST_CHOICE, LONGEST_OWN_QUESTION = 6, 80, 200
LONGEST_SETTINGS = 30_000
MOST_BODY_BYTES = 64 * 2**10
# In seconds.
LONGEST_TIMER = 3600
HIGHEST_ANSWER = 1_000_000
DAYS_KEPT = 30
