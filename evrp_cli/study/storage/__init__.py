"""A sweep's folder: stored runs, the manifest and the result files."""
