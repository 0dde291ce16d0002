"""How much is read, and the refusals past that."""

MAX_BYTES = 10 * 2**20
MAX_ROWS = 200_000
MAX_COLUMNS = 500
MAX_VALUE = 1e12
# Titles and headers come on top of MAX_ROWS.
MAX_HEADING_ROWS = 50
# Blank lines included: a spreadsheet may save all its 1,048,576 rows as bare separators.
MAX_LINES = 1_100_000
MAX_ROW_LENGTH = 100_000
# A sheet is held as a full rectangle from A1, however few of its cells are filled.
MAX_CELLS = 1_000_000
MAX_SHEETS = 100

TOO_LARGE = f"The file is larger than the limit of {MAX_BYTES >> 20} MB. Remove unused columns."
TOO_MANY_ROWS = f"The file has more than the limit of {MAX_ROWS:,} rows. Use a random sample."
TOO_WIDE = (
    f"The file has more than the limit of {MAX_COLUMNS} columns. "
    "Keep the values in one column, one per row, and remove unused columns."
)
TOO_MANY_CELLS = (
    f"The workbook has more than the limit of {MAX_CELLS:,} cells, empty ones included. "
    "Copy the values into a new workbook, or save them as CSV."
)
UNPACKS_TOO_LARGE = (
    f"The workbook unpacks to more than the limit of {MAX_BYTES >> 20} MB. "
    "Save the sheet as CSV, which is much smaller."
)
TOO_MANY_COUNTED = f"The counts add up to more than the limit of {MAX_ROWS:,} answers."
