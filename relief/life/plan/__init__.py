"""What to inspect next: whole structures, and due counts as dates."""
