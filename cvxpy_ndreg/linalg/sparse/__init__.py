"""The vectors and the sparse matrix that all kernels share."""
