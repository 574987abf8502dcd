"""The reduced solver: project B(k) on a small Krylov space, and search the dense problem that is left."""
