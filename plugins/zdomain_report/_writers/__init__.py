"""Results as documents: one arrangement of the content, and a writer for each format."""
