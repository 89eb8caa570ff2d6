"""The Python calls behind the commands, a file for each kind. Import them from `relief`."""
