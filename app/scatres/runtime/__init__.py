"""The machine that we run on: libraries, threads and MPI."""
