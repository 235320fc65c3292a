"""What the user states: equations, their domain and the boundary values."""
