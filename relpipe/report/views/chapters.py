"""The whole report's view."""

from relpipe.report.data import ReportData
from relpipe.report.views.criticality import CriticalityView
from relpipe.report.views.cycles import CyclesView
from relpipe.report.views.decision import DecisionView
from relpipe.report.views.diagram import DiagramView
from relpipe.report.views.fmea import FmeaView, RcmView
from relpipe.report.views.follow_up import FollowUpView
from relpipe.report.views.history import DataView
from relpipe.report.views.items import ItemsView
from relpipe.report.views.modes import ModesView
from relpipe.report.views.overhaul import HumanErrorView, OverhaulView
from relpipe.report.views.plan import PlanView
from relpipe.report.views.programmes import ProgrammesView
from relpipe.report.views.simulation import SimulationView
from relpipe.report.views.warnings import WarningsView


class Chapters:
    """`view` in a template. A chapter that the study does not ask for is None."""

    def __init__(self, data: ReportData) -> None:
        study = data.study
        plan, cycles = data.results.planning, CyclesView(data)
        self.cycles = cycles if plan.cycles else None
        spends = any(year.total for year in plan.years)
        dated = plan.start and (plan.jobs or plan.outages or cycles.changed.all or spends)
        self.plan = PlanView(data, cycles) if dated else None
        self.decision, self.warnings = DecisionView(data, self.plan, cycles), WarningsView(data)
        followed = data.results.follow_up
        self.follow_up = FollowUpView(data, followed) if followed else None
        self.equipment = ItemsView(data) if data.items else None
        self.modes = modes if (modes := ModesView(data)).items else None
        self.history = DataView(data) if study.history else None
        self.diagram = study.diagram and DiagramView(data)
        self.simulation = study.simulation and SimulationView(data)
        self.programmes = study.programmes and ProgrammesView(data)
        self.fmea, self.rcm = study.fmea and FmeaView(data), study.fmea and RcmView(data)
        self.criticality = study.criticality and CriticalityView(data)
        self.human_error = study.human_error and HumanErrorView(data)
        self.overhaul = study.overhaul and OverhaulView(data)
