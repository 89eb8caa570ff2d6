"""What each flag on a micrograph means, and what to do about it."""

ADVICE = {
    "mask_input": "The image is black and white, so it was taken as the mask.",
    "uniform": "The whole image has one tone. If it is not a mask, check the lamp and take it again.",
    "threshold_in_noise": "The recipe's threshold marks metal that does not stand out from the noise, so D "
    "is far too high. Use the default recipe.",
    "out_of_focus": "The image is out of focus, so fine relief is lost or merged. Refocus and take it again.",
    "overexposed": "The image is overexposed, which hides faint relief. Lower the lamp or the exposure.",
    "underexposed": "The image is underexposed. Raise the lamp or the exposure.",
    "low_contrast": "There is too little contrast to tell relief from metal reliably. Clean the optics, "
    "narrow the aperture, and take it again.",
    "uncertain": "D is very uncertain, as in a dim, noisy or blurred image. Check the "
    "overlay, or take it again with more light.",
    "mostly_excluded": "More than half of the field was left out, so D rests on little metal. Check the "
    "overlay, and move the field away from the hole or edge.",
    "bright_relief": "The marks are brighter than the surface around them. If this is a dark-field image, "
    "use --dark-field. If not, relief may cover nearly all of it: inspect for a crack.",
    "maybe_dark_field": "Bright marks lie on a dark, smooth surface. If this is a dark-field image, D is "
    "wrong: use --dark-field.",
    "relief_unseen": "Relief could be hidden, so this D does not show that there is none.",
    "no_clear_metal": "There is texture everywhere, and no clear metal to tell relief from, so D cannot be "
    "trusted. If the patch was well polished, relief may cover it all: inspect for a crack. If not, polish "
    "it again, or set the threshold in review.",
    "possible_crack": "A long, thin, black and jagged line may be a crack. Look at it under the microscope.",
    "parallel_lines": "Parallel lines cross the whole field. They may be slip bands, so they count as "
    "relief. If they are scratches, leave them out in review.",
    "stain": "A smooth stain was seen through, and does not count as relief.",
    "sensor_pattern": "The camera's 2×2 pattern was removed.",
    "marks_discounted": "Marks that were there at zero cycles were left out.",
    "many_marks": "The zero-cycle image already has marks on more than a tenth of its area, and they were "
    "left out. Check that it was taken before loading.",
    "not_registered": "The image does not register to the zero-cycle image, so the marks that were there "
    "before loading count as relief. Photograph the same field each time.",
}

# These tell what was done. They do not make a row a warning.
INFORMATIVE = frozenset({"mask_input", "marks_discounted", "stain", "sensor_pattern"})
# With these D says nothing about the metal, so no life is estimated from it.
UNUSABLE = frozenset({"bright_relief", "relief_unseen", "threshold_in_noise", "no_clear_metal"})
