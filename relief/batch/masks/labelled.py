"""Reads a lab's pictures together with its own masks."""

from dataclasses import dataclass
from pathlib import Path

from relief.batch.find.discover import MASK_FOLDER, RUN_RECORD, find_files
from relief.batch.find.mask_names import PictureNames
from relief.batch.masks.polarity import seem_inverted, signs_of_inversion
from relief.errors import InputError
from relief.grouping import group
from relief.io.images import Picture, decode_image
from relief.io.images.masks import is_drawn, tones_for
from relief.io.text import read_bytes
from relief.messages import about
from relief.micrograph.records import Mask

MOST_NAMED = 3


@dataclass(frozen=True)
class Labelled:
    """A picture and a person's mask of it. `judged` is False where the mask is grey, and so is `relief`."""

    name: str
    picture: Picture
    relief: Mask
    judged: Mask


def read_labelled(images: Path, masks: Path, white_relief: bool) -> tuple[list[Labelled], list[str]]:
    """The pictures that have a mask, and a message for each file that is not used.

    Each path is a folder or one file, and both may be the same folder. Raises InputError if there is
    no pair, or if a mask is of another size, seems inverted or is no mask.
    """
    if (masks / RUN_RECORD).is_file() and (masks / MASK_FOLDER).is_dir():
        masks = masks / MASK_FOLDER
    messages: list[str] = []
    pictures, drawn = list_pictures(images, messages), list_pictures(masks, messages)
    _part(pictures, drawn, is_inside=images.resolve() in masks.resolve().parents)
    if images.is_file() and masks.is_file():
        pairs = dict(zip(pictures, drawn, strict=False))
    else:
        pairs = _pair(pictures, drawn, messages)
    examples = []
    for name, path in pictures.items():
        if name not in pairs:
            messages.append(about(name, "not used, because it has no mask."))
            continue
        try:
            picture = read_picture(path)
        except InputError as error:
            messages.append(f"{error} It and its mask were not used.")
            continue
        tones = tones_for(read_picture(drawn[pairs[name]]), str(drawn[pairs[name]]), picture, name)
        if tones.judged.any():
            examples.append(Labelled(name, picture, tones.relief(white_relief), tones.judged))
        else:
            messages.append(about(name, f"not used, because its mask {pairs[name]} is all grey."))
    messages = list(dict.fromkeys(messages))
    if not examples:
        advice = f"no picture has a mask in {masks}. Name each mask as its picture, such as a.png for a.bmp."
        raise InputError(" ".join([about(images, advice), *messages[:MOST_NAMED]]))
    _refuse_inverted(examples, pairs, white_relief)
    return examples, messages


def list_pictures(path: Path, messages: list[str]) -> dict[str, Path]:
    """The pictures in a folder by their names in it, or the one that `path` is. Others get a message."""
    if path.is_file():
        return {path.name: path}
    listing = find_files(path)
    messages += [
        about(name, "not used, because it is not a picture.")
        for name in listing.passed_over
        if not Path(name).name.startswith(".")
    ]
    return {name: path / name for name in listing.inputs}


def read_picture(path: Path) -> Picture:
    return decode_image(read_bytes(path), str(path))


def is_mask(path: Path) -> bool:
    try:
        return is_drawn(read_picture(path))
    except InputError:
        return False


def has_masks(folder: Path) -> bool:
    """Whether any file of a folder is a mask that is named after another."""
    files = list_pictures(folder, [])
    masks = {name for name, path in files.items() if is_mask(path)}
    names = PictureNames(name for name in files if name not in masks)
    return any(map(names.of_mask, masks))


def _part(pictures: dict[str, Path], masks: dict[str, Path], is_inside: bool) -> None:
    """Keep a file that is in both lists in one. In a folder that holds both kinds, its content decides."""
    by_path = {path.resolve(): name for name, path in masks.items()}
    for name, path in list(pictures.items()):
        if (twin := by_path.get(path.resolve())) is None:
            continue
        if is_inside or is_mask(path):
            del pictures[name]
        else:
            del masks[twin]


def _pair(pictures: dict[str, Path], masks: dict[str, Path], messages: list[str]) -> dict[str, str]:
    """The mask of each picture that has exactly one."""
    names, owner = PictureNames(pictures), {}
    for mask in masks:
        found = names.of_mask(mask)
        if len(found) == 1:
            owner[mask] = found[0]
        else:
            cause = (
                f"its name fits {' and '.join(found[:MOST_NAMED])}" if found else "no picture has its name"
            )
            messages.append(about(mask, f"this mask was not used, because {cause}."))
    pairs = {}
    for picture, own in group(owner, owner.__getitem__).items():
        if len(own) > 1:
            raise InputError(about(picture, f"has several masks: {', '.join(own)}. Keep one of them."))
        pairs[picture] = own[0]
    return pairs


def _refuse_inverted(examples: list[Labelled], masks: dict[str, str], white_relief: bool) -> None:
    signs = [signs_of_inversion(one.picture, one.relief, one.judged) for one in examples]
    if not (wrong := [masks[examples[at].name] for at in seem_inverted(signs)]):
        return
    named = ", ".join(wrong[:MOST_NAMED]) + (" and others" if len(wrong) > MOST_NAMED else "")
    read_as, other = ("White", "black") if white_relief else ("Black", "white")
    advice = f"If {other} is relief in your masks, {'leave out' if white_relief else 'add'} --white-relief."
    if sum(signs) < 0:
        advice = "The other masks seem right, so invert only what is named here."
    cause = (
        f"the mask seems inverted. {read_as} is read as relief, but there the picture looks like clear metal."
    )
    raise InputError(about(named, f"{cause} {advice}"))
