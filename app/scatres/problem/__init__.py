"""What is to be solved, as frozen data: no mesh and no PETSc."""
