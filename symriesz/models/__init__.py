"""The paper's problems, the standard problems and ground conductivity meters."""
