"""The small data sets that the lessons use, each with its source."""

from importlib import resources

import pandas as pd

from doe_teach.core.checks import check_option

__all__ = ["describe", "load", "names"]

_SOURCES = {
    "barley": "Yields of five barley varieties at six Minnesota sites in 1931 and 1932. "
    "Immer, Hayes and Powers (1934), Statistical determination of barley varietal adaptation; "
    "as `immer` in R's MASS.",
    "maize": "Heights (inches) of 15 pairs of cross- and self-fertilized maize plants. Darwin "
    "(1876), The Effects of Cross and Self Fertilisation in the Vegetable Kingdom; as `ZeaMays` "
    "in R's HistData.",
    "nottingham": "Mean monthly air temperature (°F) at Nottingham, 1920–39. Anderson (1976), "
    "Time Series Analysis and Forecasting; as `nottem` in R.",
    "orchard_sprays": "Sugar solution taken by honeybees, under seven strengths of lime sulphur "
    "(A strongest) and none (H), in an 8 × 8 Latin square. Finney (1947), Probit Analysis; as "
    "`OrchardSprays` in R.",
    "peas": "Yield of peas (pounds a plot) with and without nitrogen, phosphate and potash, in "
    "six blocks of four. Venables and Ripley (2002), Modern Applied Statistics with S; as `npk` "
    "in R.",
    "penguins": "Body mass (g) of adult penguins near Palmer Station by species, sex and year, "
    "without the birds of unrecorded sex. Gorman, Williams and Fraser (2014); Palmer Station "
    "LTER; from R's palmerpenguins (CC0), by Horst, Hill and Gorman.",
    "pines": "Stem volume and its yearly growth (m³/ha) of Caribbean pine in four 3 × 3 "
    "Graeco-Latin squares of spacing and thinning. De Vries, Hildebrand and De Graaf (1978); "
    "as `devries.pine` in R's agridat.",
    "plant_growth": "Dry weights of 30 plants under a control and two treatments. Dobson (1983), "
    "An Introduction to Statistical Modelling; as `PlantGrowth` in R.",
    "poisons": "Survival times (units of 10 hours) of 48 animals under three poisons and four "
    "treatments. Box and Cox (1964), An analysis of transformations; as `poisons` in R's boot.",
    "rats": "Mean weight gain (g), by 28 days, of 61 litters, by the genotypes of the litter "
    "and of its foster mother. Bailey (1953), in Scheffé (1959), The Analysis of Variance; as "
    "`genotype` in R's MASS.",
    "takeuchi": "Simulated: the three one-way data sets printed in Takeuchi (2004), notes on "
    "ANOVA tables and orthogonal arrays in J.",
    "warp_breaks": "Warp breaks on 54 looms, by type of wool and tension. Tippett (1950), "
    "Technological Applications of Statistics; as `warpbreaks` in R.",
}


def names() -> list[str]:
    """The names that `load` accepts."""
    return list(_SOURCES)


def describe(name: str) -> str:
    """What a data set measures, and who published it."""
    check_option("The data set", name, _SOURCES)
    return _SOURCES[name]


def load(name: str) -> pd.DataFrame:
    """A fresh copy of a data set, with one row for each plot.

    >>> load("plant_growth").shape
    (30, 2)
    """
    check_option("The data set", name, _SOURCES)
    with resources.files(__name__).joinpath(f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)
