"""The method from end to end, and the solution with its uncertainty."""
