"""Reading what people type and save: expressions, encodings and tables."""
