"""The kernel's memory: a few arrays of records, filled once by `layout` and reset for each run."""

from typing import Any, NamedTuple

import numpy as np

Record = Any
"""One element of a structured array; compiled code reads its fields as attributes."""

WEIBULL, LOGNORMAL, FIXED, NORMAL, GAMMA, LOGLOGISTIC = range(6)
"""Families of durations. A life that never ends is fixed at infinity."""
UNIT, SERIES, K_OUT_OF_N, STANDBY, NETWORK = range(5)
"""Kinds of node."""
IN_SERVICE, AWAITING_SPARE, AWAITING_CREW, IN_REPAIR, IN_RENEWAL = range(5)
"""States of a unit. One in service may be running or standing by."""
BY_FAILURE, BY_PLAN, ON_TRIAL = range(3)
"""Why a unit's level changes. A trial asks what would happen, and moves no standby."""
OWN_DURATION = -1.0
"""As the length of a renewal, it stands for the unit's own."""
AS_DRAWN, NOTHING = -1, -2
"""What a renewal stops: the plant, if that cannot run without its unit; or nothing."""
WAITS = 0.25
"""The share of its cycle that a unit waits for a shutdown that renews it anyway."""
SLOT_BITS = 16
"""A queue's key is a time whose lowest bits are replaced by the number of its slot."""


def _record(floats: str = "", integers: str = "", **others: Any) -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype([*fields, *others.items()], align=True)


LAW = _record("scale spread location", "family")
"""`spread` is 1 / shape, sigma, sd or the gamma shape; `scale` a scale, median, mean or value."""
AHEAD = 8
SOURCE = _record(integers="left", law=LAW, stream="u8", ahead=("f8", (AHEAD,)))
"""A stream of durations, of which `left` have been worked out ahead."""
WORK = _record("cost labour downtime_cost mean", hours=SOURCE)

MODE = _record(
    # Readings of the unit's `run`. The mode's age is `run` less `born_at`.
    "born_at repaired_at fails_at",
    # Its table has `models` rows of `width` numbers, and this run's starts at `row`. A row holds
    # the share of age that a repair leaves, the age at which it levels off, `points`
    # logarithms of age and as many of cumulative hazard, and then each unit's age at the start.
    "table models width points row age_column keeps_whole_age",
    stream="u8",
    repair=WORK,
)
"""One way in which one unit fails."""

UNIT_STATE = _record(
    # `run` is the unit's own running time since it was new, as of `since` on the ageing clock.
    # `fails_at`, `renew_at` and `restarted_at` are readings of it. `age` is the model's age at
    # `restarted_at`, and `hazard` the cumulative hazard at which the coming failure strikes.
    "run since pace fails_at renew_at restarted_at age hazard"
    " wear_due work_due block_due waiting_since planned_duration"
    # Given: `kept` is the share of age that a repair leaves.
    " kept interval start_age start_hazard start_run start_restarted_at"
    # `trip_price` is that of a failure which costs part of the output, or -1 for its share.
    " settle_for idle share output_alone trip_price"
    # `worked_at` is the reading of `run` at the last repair or renewal.
    " worked_at owed_price owed_cycle",
    "state place has_crew pending overhauled to_blame"
    " keeps_whole_age by_age by_calendar store group_from group_to"
    # `mode` is the one that fails next, or -1 for a unit that fails by `life` alone.
    " mode modes_from modes_to whole_unit"
    # `lead` is the first unit of its item.
    # `stops` is the node that stands still for its renewals, or else one of the values above.
    " lead joins_stop item_in_stop owed_by_age in_shutdowns stops",
    life=SOURCE,
    repair=WORK,
    preventive=WORK,
    chance_stream="u8",
)
UNIT_TOTALS = _record(
    "failures renewals trips lost_h work_cost downtime_cost crew_wait_h spare_wait_h stockouts"
    " trip_cost owed"
)
"""Sums over the runs of one call. Lost hours are equivalent hours of full output."""

NODE = _record(
    # `level` is the output that the node can carry now, and `full` that with nothing out.
    # While it is `held` still, its `limit` is its `floor`, which loses the `share` of the output.
    "level full limit floor pace first_pace idle_ageing switch_success first_limit "
    "held_until share",
    # `working` counts members above level zero. `rated` says whether any has a level of its own.
    # `parent` is the first of the node's parents, or -1 for the top.
    # `stuck` counts the places of a standby that a failed changeover has left empty.
    "kind needed working rated parent parents_from parents_to members_from members_to"
    " stuck was_working below_from below_to vertices_from arcs_from arcs_to held",
    stream="u8",
    key="u8",
)
LINK = _record(integers="parent member rank on_duty first_on_duty chosen")
"""One membership. In a standby, a lower rank has the better claim to duty."""
VERTEX = _record(integers="first_arc reached_by queued")
ARC = _record("room most", "target next_arc member")
"""Arcs come in pairs, each followed by its reverse. One through a member has that one's level."""
STORE = _record("lead_time", "stock spares_from turn")
SHUTDOWN = _record("at duration cost downtime_cost", "node units_from units_to")
"""`node` stands still, unless it is NOTHING."""

RUN = _record(
    "forced_h planned_h derated_h lost_h forced_lost_h shutdown_lost_h trips"
    " work_cost downtime_cost failures renewals crew_h crew_wait_h crew_waits stockouts events"
    " partial_trips trip_cost present_cost owed"
)
"""The totals of one run. `forced_h` and `planned_h` are hours with no output at all."""

PLANT = _record(
    # The ageing clock reads `now` - `paused`.
    "now paused held_until held_cost shutdown_due horizon capacity"
    # `discounted` is the cost that `run.present_cost` has taken in so far.
    " discount cost_per_trip discounted stop_due stop_first stop_further stop_cost stop_price"
    " held_share held_price",
    "top crews free_crews waiting out pending review held next_shutdown cause"
    " output_first age_while_down most_events units nodes links spares shutdowns"
    " model runs_per_model shares_stops held_blocks stoppable_from stoppable_to",
    run=RUN,
)


class World(NamedTuple):
    """Everything that a run reads or changes. Units come first among the nodes."""

    plant: Record
    units: Any
    totals: Any
    modes: Any
    tables: Any
    nodes: Any
    links: Any
    vertices: Any
    arcs: Any
    stores: Any
    spares: Any
    """For each spare of each store, when it is or was on the shelf."""
    shutdowns: Any
    lists: Any
    """Lists of numbers, to which the records point with `_from` and `_to`."""
    wear: Any
    """The queue of failures and renewals by running time, on the ageing clock."""
    work: Any
    """The queue of arriving spares and finishing work."""
    blocks: Any
    """The queue of renewals by the calendar."""
    out: Any
    """The units that are out of service."""
    pending: Any
    """The units whose renewal is due, the longest due first."""
    scratch: Any
