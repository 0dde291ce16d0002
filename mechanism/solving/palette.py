"""The colours of consumer sets and selling formats, in notebooks and on the dashboard alike."""

# From Okabe and Ito's colour-blind-safe palette.
GREY, BLUE, ORANGE, GREEN = "#8a8f98", "#2f8fd0", "#e69f00", "#009e73"
PINK, RED, SKY = "#cc79a7", "#d55e00", "#56b4e9"
# The dashboard's theme replaces this with the colour of text.
INK = "#222222"

SETS = {
    (): ("nobody", GREY),
    (0,): ("buyer 1", BLUE),
    (1,): ("buyer 2", ORANGE),
    (0, 1): ("both", GREEN),
}
