"""The space, the representers in it, their Gram matrix and its eigenpairs (paper, §2 and §3)."""
