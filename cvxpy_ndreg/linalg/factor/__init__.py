"""LDL' factorizations of a quasi-definite matrix, behind one contract."""
