"""LaTeX, terminal text, source code and notebook views."""
