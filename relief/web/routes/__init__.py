"""The routes, by subject. Requests name a sensor or a file by an id from the study, and never by a path."""
