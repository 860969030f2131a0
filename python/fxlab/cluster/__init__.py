"""Hands fxlab's trials to Dask, for `--cluster`. Only fxlab itself uses this package.

`bridge` runs beside the user's fxlab, and `worker` on each of Dask's workers. They are given files, which are known by
their hashes, and jobs, which only fxlab reads.
"""
