"""Many runs at once: on local processes, on any executor, or on a Dask cluster."""
