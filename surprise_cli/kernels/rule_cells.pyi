from surprise_cli.arrays import ByteArray, CodeArray, IntArray

def parse(offsets: CodeArray, text: ByteArray, first: int, found: IntArray) -> int | None:
    """Put the row, rule and length of each label into a column of `found`, which has one for each
    colon. Rows count from `first`. It returns the first row that is misspelled, if any is.
    """
