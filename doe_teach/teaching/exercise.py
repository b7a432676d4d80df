"""Self-checking exercises."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from doe_teach.core.checks import DesignError, check_option, numbers


@dataclass(frozen=True)
class Verdict:
    """``right`` is True, False, or None while the exercise is unanswered."""

    right: bool | None
    message: str

    def __repr__(self) -> str:
        return {True: "✓ ", False: "✗ ", None: ""}[self.right] + self.message

    def _repr_html_(self) -> str:
        colour = {True: "#009E73", False: "#D55E00", None: "#999999"}[self.right]
        style = f"border-left: 5px solid {colour}; padding: 0.2em 0.6em"
        return f'<div class="tex2jax_ignore" style="{style}">{escape(repr(self))}</div>'


Judge = Callable[[Any], str | None]
"""Returns None for a right answer, and otherwise what seems to have gone wrong."""


def value(right: Any, *slips: tuple[Any, str]) -> Judge:
    """A judge for a number or a list of them, which knows some likely wrong answers.

    The tolerance is relative: three significant digits always pass. Whole numbers must be exact.
    """
    target = np.asarray(right)

    def near(given: Any, other: Any, within: float = 0.005) -> bool:
        slack = 0 if target.dtype.kind in "iu" else within
        return bool(np.allclose(given, other, rtol=slack, atol=1e-9))

    def judge(answer: Any) -> str | None:
        given = numbers("Your answer", [answer]).squeeze()
        if given.shape != target.shape:
            return f"Give a list of {target.size} numbers." if target.ndim else "Give one number."
        if near(given, target):
            return None
        general: Sequence[tuple[Any, str]] = [
            (-target, "The size is right; check the sign."),
            (100 * target, "Give a proportion, not a percentage."),
            (target**2, "That is the square of the answer."),
            (np.sqrt(np.abs(target)), "That is the square root of the answer."),
        ]
        for wrong, message in [*slips, *general]:
            if near(given, wrong):
                return message
        if near(given, target, 0.04):
            return "Close. Keep more digits as you work, and give three significant ones."
        return "Not yet. Open the hint, and try again."

    return judge


def checker(**exercises: Callable[[], Judge]) -> Callable[[str, Any], Verdict]:
    """A lesson's ``check(name, answer)``. Judges are made on demand, so importing stays quick."""

    def check(name: str, answer: Any) -> Verdict:
        check_option("The exercise", name, exercises)
        if answer is None or answer is ...:
            return Verdict(None, "Not answered yet: replace None and run the cell.")
        try:
            slip = exercises[name]()(answer)
        except DesignError as error:
            slip = str(error)
        return Verdict(slip is None, slip or "Right.")

    return check
