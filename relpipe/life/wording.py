"""Words for the sentences that explain a choice of model."""

TITLES = {
    "exponential": "exponential",
    "weibull": "Weibull",
    "weibull3": "three-parameter Weibull",
    "lognormal": "lognormal",
    "normal": "normal",
    "gamma": "gamma",
    "loglogistic": "log-logistic",
    "power_law": "power law",
    "kijima": "Kijima",
    "never_fails": "never fails",
}


def p_value(p: float) -> str:
    """A p-value with no more digits than a reader needs."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"
