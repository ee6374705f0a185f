"""Models of Dask frames: what is learnt, held and summed over partitions.

Dask itself is imported only once one of its frames has been given.
"""
