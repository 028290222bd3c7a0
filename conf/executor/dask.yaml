# Give executor.address to use a running scheduler. Without it, one is started on this machine.
name: dask
