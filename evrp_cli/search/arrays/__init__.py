"""An instance as the arrays that kernels read, and the memory that they write."""
