"""Problem files, data files, surveys and output files."""
