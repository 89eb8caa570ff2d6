"""How cracks start, grow, link up and are found."""
