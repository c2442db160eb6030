"""`relpipe check`: reads a study's files as a run would, and says what they hold."""

from collections.abc import Iterator

from relpipe import display
from relpipe.ingest.rows.modes import names_modes
from relpipe.inputs.slips import item_slips, shown_mtbf, study_slips
from relpipe.pipeline.job import InputFile
from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.starts import in_hours
from relpipe.pipeline.storage import load
from relpipe.pipeline.workspace import OUT, OUTPUT, Workspace
from relpipe.records.fmea import FmeaOutput
from relpipe.records.history import IngestOutput, ItemHistory
from relpipe.records.notices import Notice, as_shown
from relpipe.records.overhaul import HumanErrorOutput
from relpipe.records.questions import open_questions, stop_if_needed, told, unasked
from relpipe.stages.overhaul import heat_rate
from relpipe.stages.simulation.structures import structures_of
from relpipe.stages.simulation.work import checked_events
from relpipe.starter.modes.checked import named_modes, proposed_modes
from relpipe.starter.plant_check import check_plant
from relpipe.study.base import written_item
from relpipe.study.equipment import Equipment
from relpipe.study.loader import StudyFile
from relpipe.text import counted, some_of

MOST_ITEMS = 50
_QUICK = (FmeaOutput, HumanErrorOutput)


def check_study(source: StudyFile, workspace: Workspace, every: bool = False) -> Iterator[str]:
    """Lines for the user. A fault in the study or one of its files raises InputError.

    With `every`, long lists of items and warnings are given whole.
    """
    study, graph = source.study, read_history(source, workspace)
    check_plant(study, graph.items)
    ingest = load(IngestOutput, graph.ingest / OUTPUT)
    # These two stages need no fit, and are where a bad score or anchor comes to light.
    run_here(graph, [kind.stage for kind in _QUICK])
    outputs = [load(kind, f / OUTPUT) for kind in _QUICK for f in graph.folders(kind.stage)]
    about_readings = heat_rate.check_files(
        study, lambda pattern: [InputFile(*file) for file in source.files[pattern].items()]
    )

    histories, keys = graph.packs(ItemHistory.stage), graph.item_keys[ItemHistory.stage]

    def history(name: str) -> ItemHistory:
        return ItemHistory.model_validate_json(histories[keys[name]])

    def item(name: str, own: ItemHistory) -> Equipment:
        return in_hours(study.equipment.get(name, study.defaults), own)

    if study.history:
        yield from _items(ingest, study.study.time_unit, every)
        if any(map(names_modes, study.history)):
            yield from named_modes(map(history, graph.items))
        yield from proposed_modes(source, graph.ingest / OUT / "tables" / "ledger.csv")
    for ranking in (output.results for output in outputs if isinstance(output, FmeaOutput)):
        yield f"Failure modes: {len(ranking.modes):,}; critical: {ranking.critical:,}."
    if study.simulation:
        items = {name: item(name, history(name)) for name in graph.items}
        structure, _ = structures_of(study, items)
        events = checked_events(study.simulation, items, structure, shown_mtbf(ingest))
        yield (
            f"Simulation: {counted(study.simulation.runs, 'run')}, with about "
            f"{display.number(events, 2)} failures and renewals in all for each case."
        )
    warnings = [notice for output in (ingest, *outputs) for notice in output.notices]
    warnings += [*about_readings, *study_slips(study, source.resolved)]
    for name in graph.items:
        own, written = history(name), written_item(source.resolved, name)
        warnings += item_slips(name, item(name, own), written, own)
    stop_if_needed(warnings, study.confirmed)
    questions = open_questions(warnings, study.confirmed)
    for group in as_shown(unasked(dict.fromkeys(warnings), questions)):
        yield from _warnings(group, every)
    yield from (f"Warning about {caution}." for caution in source.cautions())
    for group in ([each] for each in questions) if every else [questions]:
        yield from (f"Question. {line}" for line in told(group))
    still = f", but has {counted(len(questions), 'open question')}" if questions else ""
    yield f"{source.path} is valid{still}."


def _items(ingest: IngestOutput, unit: str, every: bool) -> Iterator[str]:
    """The figures by which someone who knows the plant sees a wrong column at once."""
    items = sorted(ingest.items.items(), key=lambda pair: -pair[1].observed.failures)
    table: list[tuple[str, ...]] = [
        ("Item", "Failures", "Renewals", "MTBF", "MTTR", "Availability")
    ]
    for name, item in items if every else items[:MOST_ITEMS]:
        seen = item.observed
        counts = map(display.count, (seen.failures, seen.renewals))
        mtbf = display.duration(seen.between_failures_h, seen.shown_in(unit), 4)
        times = mtbf, display.duration(seen.mttr_h, "h", 4)
        table.append(
            (" ".join(name.split()), *counts, *times, display.percent(seen.availability, 2))
        )
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    for name, *figures in table:
        yield "  ".join([name.ljust(first), *map(str.rjust, figures, widths)])
    if left := len(items) - len(table) + 1:
        yield f"And {counted(left, 'item')} with no more failures than these; --all lists them."
    rows, failures = ingest.totals, sum(item.observed.failures for _, item in items)
    yield (
        f"Rows: {rows.rows:,}; used: {rows.used:,}; failures: {failures:,}; items: {len(items):,}."
    )


def _warnings(group: list[Notice], every: bool) -> Iterator[str]:
    for warning in group if every else group[:1]:
        yield f"Warning about {warning.subject}: {warning.message}"
    if group[1:] and not every:
        about = some_of(list(dict.fromkeys(warning.subject for warning in group[1:])))
        yield f"  And {len(group) - 1:,} more of this kind, about {about}; --all lists them."
