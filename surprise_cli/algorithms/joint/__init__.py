"""`detect` for a wide series. In every matrix here, a row holds one column's samples."""
