"""Reads a run's files as a user would, and lists where one differs from `planning.cycles`."""

import csv
import html
import re
from collections import defaultdict
from datetime import date, datetime
from itertools import pairwise

import icalendar
import openpyxl

HOURS = {"h": 1, "hour": 1, "running hour": 1, "d": 24, "day": 24, "week": 168}
HOURS |= {"month": 730.5, "year": 8766}
_TIME = r"(?:([\d,.]+) )?(running hour|hour|day|week|month|year)s?\b"


def disagreements(run):
    """For a run with its workbook and its page."""
    files = _Files(run)
    checks = (files.plan, files.cmms, files.jobs, files.rcm, files.calendar, files.page)
    return [f"{check.__name__}: {fault}" for check in checks for fault in check()]


def hours_in(text):
    """The first time in a text such as `Renew every 9 months`."""
    found = re.search(_TIME, text)
    return found and float((found[1] or "1").replace(",", "")) * HOURS[found[2]]


def _differ(one, other):
    return abs(one - other) > 5e-4 * other if one and other else bool(one or other)


def _text(cell):
    return "" if cell is None else f"{cell:%F}" if isinstance(cell, datetime) else str(cell)


def _plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


class _Files:
    def __init__(self, run):
        self.run, self.results = run, run.published
        self.planning = self.results["planning"]
        self.cycles = {cycle["id"]: cycle for cycle in self.planning["cycles"]}
        self.renewals = {c["item"]: c for c in self.cycles.values() if c["task"] == "renew"}
        self.book = openpyxl.load_workbook(run.file("plan.xlsx"))
        self.dates = defaultdict(list)
        for job in self.planning["jobs"]:
            self.dates[job["task_id"], job["tag"] or ""].append(job)

    def tables(self, name):
        """The rows of the CSV file and then those of the workbook's sheet."""
        if (title := name.replace("_", " ").capitalize()) not in self.book:
            return []
        with self.run.file(f"tables/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = [
                {k: v.removeprefix("'") for k, v in row.items()} for row in csv.DictReader(file)
            ]
        captions, *cells = self.book[title].iter_rows(values_only=True)
        sheet = [dict(zip(captions, map(_text, row), strict=True)) for row in cells]
        assert len(sheet) == len(rows)
        return [rows, sheet]

    def first(self, cycle):
        return min(filter(None, cycle["due"].values()), default="")

    def plan(self):
        none = {"interval_h": None, "due": {}, "change": False}
        unit = HOURS[self.results["study"]["time_unit"].removesuffix("s")]
        for line in self.results["plan"]:
            cycle = self.renewals.get(line["item"], none)
            if any(line[key] != cycle[key] for key in none):
                yield f"{line} against {cycle}"
            if (line["action"] == "run_to_failure") != (cycle["interval_h"] is None):
                yield f"{line}"
            told = cycle["interval_h"] and not line["advice"].startswith("Held")
            if told and _differ(hours_in(line["advice"]), cycle["interval_h"]):
                yield f"'{line['advice']}' against {cycle['interval_h']}"
        for row in (row for rows in self.tables("plan") for row in rows):
            cycle = self.renewals.get(row["Item"], none)
            (cell,) = (cell for key, cell in row.items() if key.startswith("Recommended"))
            if _differ(float(cell or 0) * unit, cycle["interval_h"]) or row[
                "Next due"
            ] != self.first(cycle):
                yield f"{row} against {cycle}"
        for row in (row for rows in self.tables("due_dates") for row in rows):
            if row["Due"] != self.renewals[row["Item"]]["due"][row["Tag"]]:
                yield f"{row}"
        if "overhaul" in self.cycles:
            found, hours = self.results["overhaul"], self.cycles["overhaul"]["interval_h"]
            if found["interval_h"] != hours or (
                hours and _differ(hours_in(found["advice"]), hours)
            ):
                yield f"{found['advice']} against {hours}"

    def cmms(self):
        changed = {key for key, cycle in self.cycles.items() if cycle["change"]}
        for rows in self.tables("cmms_intervals"):
            if {row["Task id"] for row in rows} != changed:
                yield f"its tasks are not {changed}"
            if len({(row["Tag"], row["Task"]) for row in rows}) < len(rows):
                yield "a tag has one task twice"
            for row in rows:
                cycle, unit = self.cycles[row["Task id"]], HOURS[row["Unit"].removesuffix("s")]
                old, new = (float(row[key] or 0) * unit for key in ("Old cycle", "New cycle"))
                if (
                    _differ(new, cycle["interval_h"])
                    or abs(old - (cycle["today_h"] or 0)) > 0.005 * unit
                ):
                    yield f"{row} against {cycle}"
                if (
                    row["Unit"] != "running hours"
                    and new >= 24
                    and (unit < 24 or not row["New cycle"].isdigit())
                ):
                    yield f"{row} is in no unit of a calendar"
                due = cycle["due"].get(row["Tag"]) if new else None
                if (row["Action"] == "delete") == bool(new) or row["Next due"] != (due or ""):
                    yield f"{row} against {cycle}"
        for row in (row for rows in self.tables("cycles") for row in rows):
            cycle, unit = self.cycles[row["Task id"]], HOURS[row["Unit"].removesuffix("s")]
            if _differ(float(row["Cycle"] or 0) * unit, cycle["interval_h"]) or row[
                "Next due"
            ] != self.first(cycle):
                yield f"{row} against {cycle}"

    def jobs(self):
        listed = [(j["id"], j["date"], j["task_id"]) for j in self.planning["jobs"]]
        if len({key for key, _, _ in listed}) < len(listed):
            yield "two jobs share an id"
        for rows in self.tables("jobs"):
            if [(row["Id"], row["Date"], row["Task id"]) for row in rows] != listed:
                yield "the table differs from results.json"
        outages = {outage["start"]: outage for outage in self.planning["outages"]}
        for (key, tag), jobs in self.dates.items():
            cycle = self.cycles[key]
            if cycle["due"].get(tag) != (cycle["interval_h"] and jobs[0]["date"]):
                yield f"{jobs[0]} is not the next date of {cycle}"
            if not cycle["interval_h"] and (len(jobs) > 1 or "statutory" not in cycle["advice"]):
                yield f"{key} ends, and has jobs"
            if cycle["needs_outage"] and not {job["date"] for job in jobs} <= outages.keys():
                yield f"{key} is done outside an outage"
            if cycle["interval_h"]:
                yield from self.gaps(cycle, jobs)
        for cycle in self.cycles.values() if self.planning["start"] else ():
            yield from self.absent(cycle)

    def days(self, cycle):
        """Its cycle in the calendar."""
        item = cycle["task"] == "renew" and self.run.history(cycle["item"])
        return cycle["interval_h"] / 24 / (item["clock_rate"] if item else 1)

    def gaps(self, cycle, jobs):
        """A job is a cycle after the one before, or says what moved it. Outages keep near it."""
        days, moves = self.days(cycle), {job["moved_by"] for job in jobs}
        if jobs[0]["repeats_h"] not in (None, cycle["interval_h"]):
            yield f"{jobs[0]} against {cycle}"
        gaps = [
            (date.fromisoformat(b["date"]) - date.fromisoformat(a["date"])).days
            for a, b in pairwise(jobs)
        ]
        if len(gaps) > 1 and max(gaps) < 0.6 * days and not self.planning["clashes"]:
            yield f"{cycle['id']} has gaps of only {gaps} d at a cycle of {days} d"
        for gap, job in zip(gaps, jobs[1:], strict=True):
            if abs(gap - days) > 1 and not job["moved_by"]:
                yield f"{job} is {gap} d after the one before, at a cycle of {days} d"
        free = not (
            self.planning["put_off"] or self.planning["clashes"] or moves & {"budget", "statutory"}
        )
        decided = any(step["by"] in ("workshop", "hold") for step in cycle["steps"])
        if decided and max(gaps, default=0) > 1.1 * days + 1:
            yield f"{cycle['id']} has gaps of {gaps} d at a firm cycle of {days} d"
        if len(gaps) > 1 and free and not decided and not 0.7 < sum(gaps) / len(gaps) / days < 1.3:
            yield f"{cycle['id']} has gaps of {gaps} d at a cycle of {days} d"

    def absent(self, cycle):
        """A task that falls due well within the plan has jobs, unless the plan says why not."""
        short = any("crews" in clash["limits"] for clash in self.planning["clashes"])
        if not cycle["interval_h"] or self.planning["put_off"] or short:
            return
        if 2 * self.days(cycle) < self.planning["horizon_h"] / 24 and not (
            cycle["due"] and all((cycle["id"], tag) in self.dates for tag in cycle["due"])
        ):
            yield f"{cycle['id']} has no jobs"

    def rcm(self):
        for task in self.results.get("rcm", {}).get("tasks", ()):
            hours = self.cycles.get(task["task_id"], {}).get("interval_h")
            if task["cycle_h"] != hours or (
                "discard" in task["task"] and task["interval_h"] != hours
            ):
                yield f"{task} against {hours}"
        for row in (
            row for name in ("rcm", "task_list") for rows in self.tables(name) for row in rows
        ):
            hours = self.cycles.get(row["task_id"], {}).get("interval_h")
            if _differ(float(row["interval_h"] or 0), hours) or (
                hours and "interval" in row and _differ(hours_in(row["interval"]), hours)
            ):
                yield f"{row} against {hours}"

    def calendar(self):
        if not self.planning["start"]:
            return
        events = icalendar.Calendar.from_ical(self.run.file("plan.ics").read_bytes()).walk("VEVENT")
        wanted = [(outage["start"], 0) for outage in self.planning["outages"]]
        wanted += [
            (j["date"], j["repeats_h"] and max(j["repeats_h"], 24)) for j in self.planning["jobs"]
        ]
        steps = {"DAILY": 24, "MONTHLY": 730.5}
        rules = (event.get("RRULE") for event in events)
        repeats = (rule and rule["INTERVAL"][0] * steps[rule["FREQ"][0]] for rule in rules)
        found = [
            (e.start.isoformat(), hours or 0) for e, hours in zip(events, repeats, strict=True)
        ]
        if sorted(found) != sorted((day, hours or 0) for day, hours in wanted):
            yield "its events are not the jobs and outages"
        if len({str(event["UID"]) for event in events}) < len(events):
            yield "two events share an id"

    def page(self):
        page = self.run.file("report.html").read_text("utf-8")
        chapter = page.partition('<h2 id="cycles">')[2].partition("</section>")[0]
        chapter = chapter.partition("<h3 id=")[0]
        rows = [
            re.findall(r"<td.*?</td>", row, re.S) for row in chapter.split("<tr>") if "<td" in row
        ]
        for cells, cycle in zip(rows, self.cycles.values(), strict=True):
            today, decided, due = (_plain(cell.partition("<small")[0]) for cell in cells[1:4])
            if _differ(hours_in(today), cycle["today_h"]) or _differ(
                hours_in(decided), cycle["interval_h"]
            ):
                yield f"{today} and {decided} against {cycle}"
            if due.strip("\N{EN DASH}") != self.first(cycle):
                yield f"{due} against {cycle}"
        lines = {line["item"]: line for line in self.results["plan"]}
        for name, article in re.findall(
            r'<h3 id="item-[^>]+>(.*?)</h3>(.*?)</article>', page, re.S
        ):
            lead = _plain(re.search(r'<p class="lead">.*?</p>', article)[0])
            last = re.search(r'<td class="whole"><b>(.*?)</b>', article)
            if lead != lines[name]["advice"] or (
                last and _differ(hours_in(last[1]), lines[name]["interval_h"])
            ):
                yield f"the pages of {name} against {lines[name]}"
