import os

# The tests run side by side, and BLAS's own threads would only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
