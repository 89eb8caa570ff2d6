"""The figures and the method of a test series whose specimens have cracked."""
