"""How much a file may hold. Each is far above real use: 100,000 scenarios are 7 million cells."""

from kb.errors import InputError

MEGABYTE = 1 << 20
FILE_BYTES = 250 * MEGABYTE
UNPACKED_BYTES = 1024 * MEGABYTE
# Honest sheets shrink up to about 50 times when packed. Small parts may shrink as they like.
SWELLING, SMALL_PART = 200, 20 * MEGABYTE
ROWS, COLUMNS, CELLS = 1_048_576, 16_384, 20_000_000
CELL_CHARACTERS, CHARACTERS = 32_767, 500_000_000
NESTING = 100


def within(place: str, amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"{place}: it has more than {limit:,} {what}, which is the limit.")
