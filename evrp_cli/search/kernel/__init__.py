"""What kernels are built with: compilation, its cache, shared structs and random numbers."""
