from surprise_cli.arrays import ByteArray, CodeArray, IntArray

def record(
    counts: IntArray,
    kept_rows: IntArray,
    kept_texts: ByteArray,
    places: IntArray,
    rows: IntArray,
    offsets: CodeArray,
    text: ByteArray,
    asked: IntArray,
    back: IntArray,
) -> tuple[IntArray, ByteArray]:
    """Put each sample's row and text into the ring of its place. Texts are padded with zeros.

    For the samples `asked`, which must not fall, it gives the row and text of the sample that came
    `back` samples earlier in the same place, or of the first if there were fewer.
    """
