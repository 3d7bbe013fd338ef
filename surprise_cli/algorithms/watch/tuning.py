"""The constants of `watch` that were tuned. docs/accuracy.md says on what, and how."""

# Limits are multiples of these, all from the errors of the chosen forecast:
#   q50, q90   percentiles of the sizes of the last 512
#   peak       the highest in a block of 16 samples
LIMITS = {
    # Errors are independent up to this correlation, and what chance adds. These were set on
    # made-up noise, for silence in thousands of samples.
    "independent": 0.07,
    "gaussian": 3.6,  # times q90, which is 5.9 standard deviations
    "gaussian_short": 0.38,  # of that, for a mean of about 7 samples
    "gaussian_long": 0.2,  # and for one of about 50
    "gaussian_youth": 16,  # After so many samples, a limit is still twice what it will be.
    "tail": 2.2,  # times the peak of one block in ten,
    "tail_ratio": 4.0,  # and more by the square if that peak is over so many times q50,
    "tail_most": 8,  # up to this
    # Errors that come in runs. These were set on real metrics.
    "median": 6,  # times q50
    "body": 3.8,  # times q90
    "block": 2.4,  # times the median peak
    "pair": 1.0,  # of the first two, for the smaller of two errors in a row
    "short": 1.0,  # and for the two means
    "long": 0.5,
    "block_of_means": 2.3,  # times the median peak of those three
    "jump": 5,  # times the peak jump of one block in four
    "youth": 12,
    "cadence": 0.18,  # Limits grow by this power of the samples in an hour, from 1 to 12.
    "first_day": 1.5,  # The profile of the day is not known yet.
    "swing": 0.4,  # times q90 of the errors of the level alone
    # What has happened before is routine. These hold for either kind of errors.
    "highest": 0.25,  # times the highest peak
    "fourth": 0.8,
    "eighth": 1.45,
    "of_means": 1.8,  # a further factor for pairs and means
    "gap": 3,  # Peaks that are so many times the next lower one were incidents.
    "sparse": 2.2,  # times the third highest peak, where most errors are 0
    "signal": 1.6,  # times the second highest peak, in a series with a rhythm of its own
    "habit": 1.8,  # times the peak at this time on two of the last three days
    "rough": 3,  # times the median peak of the roughness
    "rough_least": 1.3,  # and times q90
    "shape": 1.3,  # times the distance of the second most novel stretch
}

# These were set on real metrics.
INCIDENTS = {
    "flank": 0.6,  # A sample with this evidence keeps an incident open.
    "calm": 4,  # It is over after so many samples without,
    "calm_share": 0.5,  # or this share of its length.
    "aftermath": 0.7,  # A new one must reach this share of the last one's peak,
    "aftermath_samples": 70,  # which fades by a factor of e in so many samples.
    "escalation": 5,  # What is so many times worse after a lull is a new incident at once.
}
CALM_SECONDS = 3600
"""With dates, the calm must last so long too, or for 30 samples."""

# These were set on servers, services and pumps.
WIDE = {
    "independent": 0.04,  # A column's limit grows by this for each factor of e in their number,
    "in_runs": 0.8,  # or by this if its errors come in runs.
    "together": 1.0,  # the weight of the evidence of all columns together
    "relation": 1.0,  # and that of a broken relation
}
