"""Life models: their equations, and where they hold."""
