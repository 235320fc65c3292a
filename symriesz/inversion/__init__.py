"""The Gram system, its filters, parameter choice and the solution."""
