"""Systems of first-kind integral equations with discrete data."""
