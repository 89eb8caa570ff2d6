"""From a grey array to a relief mask, and from the mask to numbers."""
