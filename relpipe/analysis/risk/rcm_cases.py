"""What the study, the history and the models say of a failure mode, for the RCM decision."""

from typing import Any

from relpipe.analysis.life.models import claims_wear_out, fitted_model
from relpipe.life.models import first_failure
from relpipe.pipeline.job import Job, Json
from relpipe.risk.rcm import Case, Task

_STATED = ("consequence", "pf_interval", "time_to_act", "renewal", "risk_limit", "testable")
_ENOUGH_FAILURES = 5
_SURE_TO_PAY = 0.8


def item_evidence(job: Job, name: str) -> Json:
    """Whether the item wears out and at what interval to renew it, as far as either is shown."""
    fit = job.item_outcome("fit", name)
    policy = job.item_outcome("optimise", name).results.get("policy") or {}
    spread = job.item_outcome("bootstrap", name).results.get("bootstrap") or {}
    known = fit.results["life"]["status"] in ("given", "fitted")
    wears_out = claims_wear_out(fit) if known else None
    supported = bool(policy.get("supported"))
    chance = spread.get("p_preventive_pays")
    pays = supported and wears_out and (chance is None or chance >= _SURE_TO_PAY)
    runs_to_failure = policy.get("action") == "run_to_failure"
    return {
        "wears_out": wears_out,
        "interval": policy["interval_h"] if pays else None,
        "optimum": policy.get("interval_h"),
        "runs_to_failure": runs_to_failure,
        "renewal_pays": False if runs_to_failure and supported else None,
        "life": first_failure(fitted_model(fit)),
        "clock": job.history(name)["clock"],
    }


def case_of(mode: Json, item: Json, own: list[Json]) -> Case:
    """The mode's stated facts, with its item's evidence and the plant's own tasks."""
    facts = mode["facts"]
    stated: dict[str, Any] = {key: facts[key] for key in _STATED if key in facts}
    wears_out, interval = item.get("wears_out"), item.get("interval")
    if facts.get("wears_out") is not None:  # a statement can rule renewal out, but never in
        wears_out = facts["wears_out"]
    return Case(
        critical=mode["critical"],
        severity=mode["greatest_severity"],
        wears_out=wears_out,
        renewal_interval=interval,
        renewal_pays=item.get("renewal_pays") if item.get("wears_out") else None,
        life=item.get("life") if item.get("wears_out") else None,
        required_availability=facts.get("required_availability"),
        mtbf=facts.get("mtbf") or _mtbf(mode["history"]),
        own_tasks=bool(own),
        own_interval=min((task["interval_h"] for task in own if task["interval_h"]), default=None),
        **stated,
    )


def _few(history: Json) -> bool:
    return history["failures"] is not None and history["failures"] < _ENOUGH_FAILURES


def _mtbf(history: Json | None) -> float | None:
    """After only a few failures, the cautious end of the 95% range."""
    if history is None:
        return None
    rate = history["greatest_rate"] if _few(history) else history["rate"]
    return 1 / rate if rate else None


def mtbf_remark(mode: Json, task: Task) -> str:
    """A sentence on where a hidden function's MTBF comes from, unless it was stated."""
    facts, history = mode["facts"], mode["history"]
    tested = facts.get("consequence") == "hidden" and facts.get("testable", True)
    if not tested or task not in ("failure_finding", "redesign") or facts.get("mtbf"):
        return ""
    return f" The MTBF is {'the cautious end ' * _few(history)}from {history['basis']}."
