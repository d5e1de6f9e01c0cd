"""Raw records to samples: arrays in, arrays out.

Two rules keep vacuum from turning into light. A mode or a phase is learnt on some samples and
applied to others, and the vacuum record passes through the same linear steps as the signal.
Time is counted in samples of the digitiser.
"""
