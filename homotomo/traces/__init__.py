"""The reduction of time traces, scans and (I, Q) pairs. It works on arrays, and opens no file.

Fitting noise would turn vacuum into light, so whatever is learnt from some samples, be it a mode or
a phase, is applied only to others. Each filter and weight is applied to the vacuum record too.
Time is counted in samples of the digitiser.
"""
