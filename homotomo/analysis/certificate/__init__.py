"""A certificate of negativity: an e-value E, whose mean is at most 1 for every state with W ≥ 0.

By Markov's inequality such a state reaches E with a chance of at most 1/E, at any number of
samples and any phases. The samples are split into blocks, and each block is scored with a ratio of
probabilities that was fitted to the earlier ones, as in the universal inference of Wasserman,
Ramdas and Balakrishnan (2020). A poor fit lowers E, and cannot break the bound.
"""
