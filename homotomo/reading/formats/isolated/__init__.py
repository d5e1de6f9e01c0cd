"""MATLAB and HDF5 files, decoded in a process of their own.

Both decoders are compiled code that a damaged file can crash or hang, which must not take a server
or a notebook with it. `launch` starts that process; the other modules run in it.
"""
