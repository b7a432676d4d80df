from itertools import product

import ipywidgets
import matplotlib
import numpy as np
import pytest
from explorers import EXPLORERS, extremes

import doe_teach as doe
from doe_teach.teaching import simulation
from doe_teach.teaching.controls import Switches

# This control matters only once another has moved: fields differ from remainders only when the
# order is not prime.
SETUP = {"squares.overlay": {"m": 4, "k": 2}}
each_explorer = pytest.mark.parametrize("name", EXPLORERS)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@each_explorer
def test_every_control_changes_the_picture_and_leaves_no_trace(name):
    explorer = EXPLORERS[name]()
    explorer.set(**SETUP.get(name, {}))
    first = explorer.image.value
    for label, control in explorer.controls.items():
        start, pictures = control.value, set()
        for value in extremes(control):
            control.value = value
            pictures.add(explorer.image.value)
        assert len(pictures) == len(extremes(control)), label
        control.value = start
        for button in np.ravel(control.rows) if isinstance(control, Switches) else []:
            button.value = not button.value
            assert explorer.image.value != first, button.description
            button.value = not button.value
        assert explorer.image.value == first, label


@each_explorer
def test_every_corner_draws_and_every_button_works(name):
    explorer = EXPLORERS[name]()
    for corner in product(*map(extremes, explorer.controls.values())):
        explorer.set(**dict(zip(explorer.controls, corner, strict=True)))
    for label, button in explorer.buttons.items():
        before = explorer.image.value
        button.click()
        assert explorer.image.value != before or label == "All back", label
    assert ("Resample" in explorer.buttons) == ("rng" in explorer.values())


def test_explorers_share_no_state_and_leave_the_style_alone():
    before = dict(matplotlib.rcParams)
    one, other = EXPLORERS["one_way.models"](), EXPLORERS["one_way.models"]()
    picture = other.image.value
    one.buttons["Model 3"].click()
    assert (one.controls["r"].value, other.controls["r"].value) == (10, 5)
    assert other.image.value == picture and dict(matplotlib.rcParams) == before
    assert isinstance(one.view, ipywidgets.Widget) and len(EXPLORERS) >= 36


def test_the_batch_formulas_equal_the_engine():
    y = np.random.default_rng(0).normal(3, size=(2, 4, 5))
    data = doe.from_two_way(y[1])
    blocked, loose = (
        doe.anova(data, "y", t).table for t in (["treatment", "block"], ["treatment"])
    )
    assert np.array(simulation.sums_of_squares(y))[:, 1] == pytest.approx(blocked["ss"][:3])
    assert simulation.block_f(y)[1] == pytest.approx(blocked.at["treatment", "F"])
    assert simulation.one_way_f(y)[1] == pytest.approx(loose.at["treatment", "F"])
