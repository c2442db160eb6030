"""The running work of each work centre, within its own crews."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from relpipe.maintenance.planning.crews import Roster, Routine
from relpipe.records.tasks import Task
from relpipe.stages.planning.demand import Setting
from relpipe.stages.planning.lines import Line
from relpipe.study.planning import Planning


def centre_of(task: Task, section: Planning) -> str | None:
    """Its craft or else its item's work centre. One that `planning.crews` lists comes first."""
    listed = {name.casefold(): name for name in section.crews}
    names = [name.casefold() for name in (task.craft, task.work_centre) if name]
    return next((listed[name] for name in names if name in listed), names[0] if names else None)


class Crews:
    """A centre that is not listed has as many as the simulation, and so has work without one."""

    def __init__(self, setting: Setting, running: Sequence[Line], rounds: Sequence[Line]) -> None:
        self._setting, section = setting, setting.job.study.planning
        self._centres = defaultdict[str | None, list[Line]](list)
        for line in (*running, *rounds):
            self._centres[centre_of(line.demand.task, section)].append(line)
        self.short: list[Line] = []

    def usual(self) -> None:
        """Give each line the days of its cycle."""
        for roster, lines in self._rosters():
            for line, path, moves in zip(lines, roster.usual(), roster.moves, strict=True):
                line.days = line.free = path
                line.moves.update(moves)

    def settle(self) -> None:
        """Find crews for the days that a budget has chosen."""
        for roster, lines in self._rosters():
            paths = roster.settled([x.days for x in lines], [x.days != x.free for x in lines])
            for line, path in zip(lines, paths, strict=True):
                line.days = path

    def _rosters(self) -> Iterator[tuple[Roster, list[Line]]]:
        simulation, section = self._setting.prices.simulation, self._setting.job.study.planning
        for centre, every in self._centres.items():
            crews = section.crews.get(centre or "", simulation.crews if simulation else None)
            rounds = [line for line in every if line.is_round and line.demand.hours]
            lines = [line for line in every if not line.is_round]
            daily = sum(line.demand.hours * line.per_day for line in rounds)
            roster = Roster(self._setting.calendar, crews, list(map(_routine, lines)), daily)
            yield roster, lines
            short = [lines[at] for at in sorted(roster.short)] + rounds * (roster.spare <= 0)
            self.short = list(dict.fromkeys([*self.short, *short]))


def _routine(line: Line) -> Routine:
    own = line.demand
    return Routine(
        line.due,
        own.cycle,
        own.hours,
        line.deadline,
        own.limit,
        own.partners,
        line.fixed,
        line.earliest,
        line.booked,
        line.members[0].usual,
    )
