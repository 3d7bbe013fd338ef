"""The hot loops. They release the GIL, and trust their callers to have checked the arguments."""
