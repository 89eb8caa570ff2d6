"""Life models, and estimates with their intervals."""
