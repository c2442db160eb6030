"""Which warnings belong on page one."""

from collections.abc import Iterable, Mapping
from typing import Any

# First what can make every figure wrong, then what makes one piece of advice unsafe. A code that
# is not listed comes between these and the routine ones.
_FIRST = (
    "no_failure_selected",
    "every_row_a_failure",
    "filter_matches_nothing",
    "period_beyond_export",
    "unreadable_rows",
    "stray_dates",
    "unclassified_rows",
    "tag_not_in_export",
    "no_history",
    "safety_run_to_failure",
    "risk_limit_shortens_interval",
    "safety_interval_on_cost",
    "never_profitable",
    "check_disagrees",
    "simulation_contradicts",
    "simulation_endless",
    "simulation_extrapolates",
    "no_costs",
    "interval_not_stated",
    "silent_tail",
    "trend_not_modelled",
    "repair_effect_unclear",
    "fit_rejected",
    "units_differ",
)
_ROUTINE = ("fmea_sheet_layout", "cut_sets_not_counted", "standby_simulated", "saving_uncertain")


def by_urgency(warnings: Iterable[Mapping[str, Any]]) -> list[list[Mapping[str, Any]]]:
    """The warnings in groups of one code, the most pressing group first."""
    groups: dict[str, list[Mapping[str, Any]]] = {code: [] for code in _FIRST}
    for warning in warnings:
        groups.setdefault(warning["code"], []).append(warning)
    return [groups[code] for code in sorted(groups, key=_ROUTINE.__contains__) if groups[code]]
