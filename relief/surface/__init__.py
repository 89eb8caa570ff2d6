"""From fringes to heights, and from heights to roughness and strain."""
