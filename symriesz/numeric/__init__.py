"""Arithmetic, lambdified evaluation, quadrature and linear algebra."""
