"""The constants of `watch` that were tuned. docs/accuracy.md says on what, and how."""

# Limits are multiples of these, all from the errors of the chosen forecast:
#   q50, q90   percentiles of the sizes of the last 512
#   peak       the highest in a block of 16 samples
LIMITS = {
    # Errors are independent up to this correlation, and what chance adds. These were set on
    # made-up noise, for silence in thousands of samples.
    "independent": 0.046,
    "stays_independent": 0.08,  # Errors that were independent stay so up to this.
    "gaussian": 3.5,  # times q90, which is 1.64 standard deviations
    "gaussian_pair": 0.8,  # of that, for the smaller of two errors in a row,
    "gaussian_short": 0.5,  # for a mean of about 7 samples,
    "gaussian_long": 0.16,  # and for one of about 50
    "gaussian_rough": 2.5,  # times the median peak of the roughness
    "gaussian_youth": 17,  # After so many samples, a limit is still twice what it will be.
    "tail": 2.3,  # times the peak of one block in ten,
    "tail_ratio": 4.3,  # and more by the square if that peak is over so many times q50,
    "tail_most": 11,  # up to this
    "tail_pair": 0.35,  # of that, for a pair
    # Errors that come in runs. These were set on real metrics.
    "median": 4.4,  # times q50
    "body": 3.9,  # times q90
    "block": 2.5,  # times the median peak
    "pair": 0.9,  # of the first two, for the smaller of two errors in a row
    "short": 1.7,  # and for the two means
    "long": 0.53,
    "block_of_means": 3,  # times the median peak of those three
    "jump": 5,  # times the peak jump of one block in four
    "youth": 16,  # as `gaussian_youth`
    "cadence": 0.16,  # Limits grow by this power of the samples in an hour, from 1 to 12.
    "first_days": 3,  # For so long, the profile of the day is not known.
    "first_days_in_runs": 1.3,  # Limits are then so much wider,
    "first_days_of_means": 2.5,  # and for independent errors, those of the means.
    "swing": 0.41,  # times q90 of the errors of the level alone
    # What has happened before is routine. These hold for either kind of errors.
    "highest": 0.25,  # times the highest peak
    "fourth": 0.78,
    "eighth": 1.3,
    "of_jumps": 1.8,  # a further factor for jumps,
    "of_means": 3.2,  # and one for pairs and means
    "gap": 5.5,  # Peaks that are so many times the next lower one were incidents.
    "sparse": 2.4,  # times the third highest peak, where most errors are 0
    "signal": 1.8,  # times the third highest peak, in a series with a rhythm of its own
    "signal_youth": 87,  # After so many samples, that is still twice what it will be.
    "habit": 1.4,  # times the peak at this time on two of the last three days
    "rough": 4.7,  # times the median peak of the roughness
    "rough_least": 1.3,  # and times q90
    "shape": 1.35,  # times the distance of the second most novel stretch,
    "shape_advantage": 0.3,  # if the echoes take at least this share off the errors
}

# These were set on real metrics.
INCIDENTS = {
    "flank": 0.73,  # A sample with this evidence keeps an incident open.
    "calm": 5.2,  # It is over after so many samples without,
    "calm_share": 0.45,  # or this share of its length.
    "aftermath": 0.72,  # A new one must reach this share of the last one's peak,
    "aftermath_samples": 73,  # which fades by a factor of e in so many samples.
    "escalation": 7,  # What is so many times worse after a lull is a new incident at once.
}
CALM_SECONDS = 3600
"""With dates, the calm must last so long too, or for 30 samples."""

# These were set on servers, services and pumps.
WIDE = {
    "independent": 0.04,  # A column's limit grows by this for each factor of e in their number,
    "in_runs": 0.8,  # or by this if its errors come in runs.
    "together": 1.2,  # the weight of the evidence of all columns together
    "relation": 0.7,  # and that of a broken relation
}
