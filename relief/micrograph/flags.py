"""What each flag on a micrograph means, and what to do about it."""

ADVICE = {
    "mask_input": "The image is black and white, so it was taken as the mask, with black as relief.",
    "uniform": "The whole image has one tone. If it is not a mask, check the lamp and take it again.",
    "threshold_in_noise": "The recipe's threshold marks metal that does not stand out from the noise, so D "
    'is far too high. Use threshold.method = "auto".',
}

# These tell what was done. They do not make a row a warning.
INFORMATIVE = frozenset({"mask_input"})
