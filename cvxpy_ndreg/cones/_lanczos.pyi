# Used by other kernels only.
