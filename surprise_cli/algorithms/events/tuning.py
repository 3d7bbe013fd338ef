"""The constants for sequences of tokens. They were set on made-up logs and on real ones."""

LIMITS = {
    "new": 2,  # the evidence of a symbol that was never seen,
    "new_grave": 3,  # and of one that speaks of an error
    "novelty": 0.25,  # The first is no alarm if so many symbols were new of late.
    "reported_novelty": 0.15,  # One that was an alarm counts for so much among those.
    "learning": 400,  # Nor is it an alarm within so many tokens of the start,
    "learning_grave": 350,  # and the second within 0.7 times this.
    # A burst is so many times the highest count so far, and what chance adds.
    "burst_by_tokens": 1.2,
    "burst_by_time": 1.6,
    "burst_overall": 2.5,
    "pause": 12,  # A pause is the longest so far and so many usual gaps.
    "step": 36,  # A word that was never seen is odd if it was expected so many times.
    "strict_step": 0.5,  # So is the first exception to a step that has held 72 times.
    "routine_episodes": 3,  # After so many of late, the next must be as strong as the second most,
    "routine_most": 6,  # and after more, up to so many times that.
    "calm": 20,  # An incident is over after so many ordinary tokens.
}
