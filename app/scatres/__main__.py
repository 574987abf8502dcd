"""`python -m scatres`."""

from scatres.cli import main

main()
