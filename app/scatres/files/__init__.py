"""Readers of the files that users bring."""

# Here, and not beside the shapes, so that the command line can list them without loading NumPy.
BUILT_IN = ("disk", "square", "lshape", "kite")
