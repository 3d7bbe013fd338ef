"""`detect`: many views of a series at many scales, of which the clear ones vote."""
