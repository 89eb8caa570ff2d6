"""What a test record says of the validation of its recipe."""

from collections.abc import Sequence

from relief.agreement import ValidationRecord


def validation_sentence(records: Sequence[ValidationRecord]) -> str:
    """What a test record says of its recipe, given that recipe's validations, oldest first."""
    if not records:
        return "Not validated: this recipe has not been compared with the lab's own masks."
    *earlier, last = records
    text = (
        f"Validated on {last.at[:10]} against the lab's masks of {_pictures(last.images)}: mean error of D "
        f"{last.mean_error:.3f}, worst error {last.worst_error:.3f}, bias {last.bias:+.3f}, and "
        f"{100 * last.coverage:.0f} % within twice the uncertainty."
    )
    if last.is_taught:
        text += " The recipe was taught, so this holds only if it was taught on other pictures."
    if last.from_corrections:
        text += " The masks were corrections of the recipe's own, so it looks better than it is."
    worst = max(earlier, key=lambda one: one.mean_error, default=last)
    if worst.mean_error > last.mean_error + 0.001:
        text += f" On {worst.at[:10]}, {_pictures(worst.images)} gave a mean error of {worst.mean_error:.3f}."
    return text


def _pictures(count: int) -> str:
    return f"{count} picture{'' if count == 1 else 's'}"
