"""Speed targets. They are measured here, and never in a test."""
