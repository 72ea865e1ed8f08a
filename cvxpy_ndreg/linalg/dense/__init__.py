"""Dense blocks: finding them, multiplying by them, and their Gram matrices and factors."""
