"""From a kernel to its representers in closed form."""
