"""Many views of a series at many scales, whose peaks vote on what is odd. See `survey` first."""
