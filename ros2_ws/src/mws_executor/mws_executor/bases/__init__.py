"""Mobile bases."""
