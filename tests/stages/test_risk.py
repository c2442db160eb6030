"""The FMEA and RCM stages, from a study to its results."""

import csv
import math
import re

import openpyxl
import pytest

from relpipe.errors import InputError
from relpipe.records.fmea import FmeaOutput, RcmOutput
from relpipe.risk.fuzzy import FuzzySystem
from tests.support import run_study

PAPER = FuzzySystem()
HEADER = "part,mode,severity,occurrence,detection"
ONE_MODE = "modes: [{part: Pump, mode: Leak, severity: 5, occurrence: 5, detection: 5}]"
# Thirty failures of the pump in ten years, and none of the valve.
HISTORY = """
history:
  - {kind: lifetimes, file: lives.csv, unit: months, columns: {tag: tag, time: time, count: n},
     failure: {end: [failed]}}
"""
LIVES = "tag,time,n,end\npump,2,10,failed\npump,4,10,failed\npump,6,10,failed\nvalve,120,1,no\n"
ITEMS = """
equipment:
  worn: {life: {model: weibull, shape: 2.5, scale: 1000 h}}
  random: {life: {model: exponential, mean: 10 years}}
  unseen: {}
defaults: {repair: {cost: 5}, preventive: {cost: 1}}
"""


def sheet(folder, text, keys="", more="", stage="fmea"):
    (folder / "lives.csv").write_text(LIVES)
    (folder / "fmea.csv").write_text(text, encoding="utf-8")
    return run_study(f"fmea: {{file: fmea.csv, {keys}}}\n{more}", folder, stage)


def modes(run):
    return run.results["fmea"]["modes"]


def warned(run, code):
    """The subject and message of the one warning with this code."""
    (warning,) = run.warnings(code)
    return f"{warning['subject']}: {warning['message']}"


def table(run, name):
    with run.file(f"tables/{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_every_faulty_row_is_named_at_once(tmp_path):
    rows = "A,a,11,2,3,\nB,b,1,,3,\nC,c,1,2,high,\nD,,1,2,3,\nE,e,1,2,3,90\nF,f,1,2,3,1 d,x\n"
    with pytest.raises(InputError) as error:
        sheet(tmp_path, f"{HEADER},pf_interval\n{rows}")
    expected = [
        "line 2: the severity score in 'severity' is 11, outside the scale of 1 to 10",
        "line 3: the occurrence score in 'occurrence' is blank",
        "line 4: the detection score in 'detection' is 'high'",
        "line 5: the mode in 'mode' is blank",
        "line 6: in 'pf_interval', '90' has no unit",
        "line 7: 7 cells under 6 captions",
    ]
    for line, start in zip(str(error.value).splitlines(), expected, strict=True):
        assert line.startswith(f"fmea.csv, {start}")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            ONE_MODE.replace("severity: 5", "severity: 0"),
            r"modes\[1\].severity: the score 0 is out",
        ),
        (ONE_MODE.replace("detection: 5", "detection: "), r"modes\[1\].detection: this is empty"),
        (ONE_MODE.replace("occurrence: 5, ", ""), r"modes\[1\]: the occurrence score is blank"),
        (f"{ONE_MODE}, weights: {{severity: 0.5}}", "fmea.weights: the weights sum to 1.1, not 1"),
        (f"{ONE_MODE}, critical_from: Mod", "fmea.critical_from: 'Mod' is not a risk term"),
        (
            f"{ONE_MODE}, terms: {{occurrence: {{M: {{triangular: [3, 4, 5]}}}}}}",
            r"modes\[1\]: no rule fires.*score 5; widen a term under fmea.terms.occurrence",
        ),
        (
            f"{ONE_MODE}, terms: {{risk: {{H: {{weight: 0.05}}}}}}",
            "fmea.terms.risk: .*out of order",
        ),
        (f"{ONE_MODE}, terms: {{severity: {{X: {{weight: 1}}}}}}", "severity.X: .*a curve and a"),
        (f"{ONE_MODE}, terms: {{severity: {{H: {{gaussmf: [7]}}}}}}", "gaussmf takes 2 numbers"),
        (
            f"{ONE_MODE}, rules: [{{severity: M, occurrence: X, detection: M, risk: H}}]",
            r"rules\[1\].occurrence: 'X' is not a term",
        ),
        ("weight_shift: 0", "there are no failure modes"),
    ],
)
def test_a_fault_in_the_study_names_its_key(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        run_study(f"fmea: {{{keys}}}", tmp_path, "fmea")


def test_terms_and_rules_can_be_replaced(tmp_path):
    study = """
    fmea:
      modes:
        - {part: A, mode: a, severity: 1, occurrence: 1, detection: 1}
        - {part: B, mode: b, severity: 10, occurrence: 1, detection: 1}
        - {part: C, mode: c, severity: 1, occurrence: 10, detection: 1}
      weights: {severity: 1, occurrence: 0, detection: 0}
      terms:
        replace: [severity, risk]
        severity:
          bad: {trapezoidal: [6, 8, 10, 10], weight: 1}
          mild: {trapezoidal: [1, 1, 3, 5], weight: 0}
        risk:
          go: {triangular: [0, 200, 400], weight: 0}
          stop: {triangular: [600, 800, 1000], weight: 1}
      rules: [{severity: mild, occurrence: VH, detection: VH, risk: stop}]
      critical_from: stop
    """
    run = run_study(study, tmp_path, "html")
    assert [mode["fuzzy_rpn"] for mode in modes(run)] == pytest.approx([200, 800, 800], abs=1e-3)
    assert [mode["critical"] for mode in modes(run)] == [False, True, True]
    assert warned(run, "fuzzy_gap").startswith(
        "fmea.terms.severity: No term of severity covers the scores 5 to 6,"
    )
    assert "mild, VH, VH → stop" in run.file("report.html").read_text(encoding="utf-8")


def test_the_surface_has_severity_in_its_rows(tmp_path):
    found = run_study(f"fmea: {{{ONE_MODE}}}", tmp_path, "fmea").output(FmeaOutput)
    expected = PAPER.infer(found.surface_axis[3], found.surface_axis[18], 9)
    assert found.surfaces[9][3][18] == pytest.approx(expected, abs=0.05)


def test_a_term_weight_moves_its_rules(tmp_path):
    run = run_study(
        f"fmea: {{{ONE_MODE}, terms: {{severity: {{L: {{weight: 1}}}}}}}}", tmp_path, "fmea"
    )
    strongest = table(run, "fmea_rules")[0]
    assert (strongest["severity"], strongest["risk"]) == ("L", "VH")  # 0.4 + 0.24 + 0.1


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (f"{HEADER},scorer\nA,a,4,5,2,x\nB,b,1,1,1,x\nA,a,8,5,3,y\n", ""),
        (f"{HEADER},scorer\nA,a,4,5,2,x\n,,8,5,3,y\nB,b,1,1,1,x\n", ""),
        (
            "part,mode,S1,S2,occurrence,D1,D2\nA,a,4,8,5,2,3\nB,b,1,1,1,1,1\n",
            "columns: {severity: [S1, S2], detection: [D1, D2]}",
        ),
        (
            f"{HEADER}\nB,b,1,1,1\n",
            "modes: [{part: A, mode: a, severity: [4, 8], occurrence: 5, detection: [2, 3]}]",
        ),
    ],
)
def test_several_scorers_give_one_mode(tmp_path, text, keys):
    run = sheet(tmp_path, text, keys)
    first, _ = table(run, "fmea")
    assert float(first["rpn"]) == 6 * 5 * 2.5
    expected = PAPER.infer([6, 4, 8], 5, [2.5, 2, 3])
    found = [float(first[key]) for key in ("fuzzy_rpn", "least_scorer_rpn", "greatest_scorer_rpn")]
    assert found == pytest.approx(expected, abs=0.005)
    assert re.fullmatch("fmea: The scorers differ .*'A: a'.", warned(run, "scorers_disagree"))


@pytest.mark.parametrize(
    ("second", "message"),
    [("x,safety", "'x' has already scored"), ("y,operational", "an earlier row of this mode")],
)
def test_the_rows_of_one_mode_must_agree(tmp_path, second, message):
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        sheet(tmp_path, f"{HEADER},scorer,consequence\nA,a,1,1,1,x,safety\nA,a,2,2,2,{second}\n")


def test_a_repeated_mode_is_kept_and_reported(tmp_path):
    run = sheet(tmp_path, f"{HEADER}\nA,a,4,5,2\nA,a,8,5,3\n")
    assert len(modes(run)) == 2
    assert re.fullmatch("fmea: .* more than once.*'A: a'.", warned(run, "fmea_repeated_mode"))


def test_a_workbook_with_merged_cells_and_task_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Turbine FMEA"],
        [*HEADER.split(","), "consequence", "task", "task_interval"],
        ["Pump", "Leak", 2, 2, 2, "Non-operational", "Look", "1 days"],
        [None, None, None, None, None, None, "=Overhaul", "10-12 years"],
        [None, "Seized", 2, 2, 2, "Operational", "Grease\nListen", "3 months\n2 weeks"],
    ):
        book.active.append(row)
    book.active["G4"].data_type = "s"
    book.active.merge_cells("A3:A5")
    book.save(tmp_path / "fmea.xlsx")
    run = run_study("fmea: {file: fmea.xlsx}", tmp_path, "results")
    assert [(t["part"], t["task"], t["interval_h"]) for t in run.results["rcm"]["tasks"]] == [
        ("Pump", "simple_task", 24),
        ("Pump", "simple_task", 336),
    ]
    assert [(row["task"], row["interval"]) for row in table(run, "task_list")] == [
        ("Look", "1 day"),
        ("'=Overhaul", "10-12 years"),
        ("Grease", "3 months"),
        ("Listen", "2 weeks"),
    ]
    assert re.fullmatch("fmea.xlsx: A blank part .* line 5.", warned(run, "fmea_sheet_layout"))


def test_a_part_does_not_carry_over_a_title(tmp_path):
    with pytest.raises(InputError, match="line 4: the part in 'part' is blank"):
        sheet(tmp_path, f"{HEADER}\nPump,Leak,1,1,1\nValves,,,,\n,Stuck,1,1,1\n")


def test_an_unnamed_column_is_not_read_beside_named_ones(tmp_path):
    run = sheet(
        tmp_path,
        "Item,part,mode,S,occurrence,detection,Risk limit\n1,A,a,1,1,1,1%\n",
        "columns: {severity: S}",
    )
    assert modes(run)[0]["item"] is None
    assert warned(run, "fmea_columns_unread").startswith(
        "fmea.csv: fmea.csv has columns for risk_limit,"
    )


def test_captions_may_be_written_as_words(tmp_path):
    text = f"{HEADER},Consequence,P-F interval,Time To Act\nA,a,5,5,5,safety,10 d,9 d\n"
    assert sheet(tmp_path, text, stage="rcm").results["rcm"]["tasks"][0]["interval_h"] == 24


@pytest.mark.parametrize(
    ("rows", "derived", "contradicted"),
    [
        ([("pump", "", "")], [8], [False]),  # every 4 months
        ([("pump", "", "2")], [8], [True]),
        ([("pump", "", "10")], [8], [True]),
        ([("pump", "", "7")], [8], [True]),  # the 95% range ends just above 2 a year
        ([("pump", "", "9")], [8], [False]),
        ([("pump", "10%", ""), ("pump", "", "")], [5, 8], [False, False]),
        ([("pump", "", "2"), ("pump", "", "8")], [8, 8], [False, False]),
        ([("pump", "", "2"), ("pump", "", "3")], [8, 8], [True, True]),
        ([("valve", "", "1"), ("valve", "", "7")], [2, 2], [False, True]),
    ],
)
def test_occurrence_from_the_history(tmp_path, rows, derived, contradicted):
    lines = [f"P,m{n},5,{score},5,{item},{share}\n" for n, (item, share, score) in enumerate(rows)]
    run = sheet(tmp_path, f"{HEADER},item,share\n{''.join(lines)}", more=HISTORY)
    assert [mode["history_occurrence"] for mode in modes(run)] == derived
    assert [mode["contradicted"] for mode in modes(run)] == contradicted
    assert len(run.warnings("occurrence_contradicted")) == sum(contradicted)
    used = [float(row[2] or score) for row, score in zip(rows, derived, strict=True)]
    assert [mode["occurrence"] for mode in modes(run)] == used


def test_doubtful_occurrences_are_warned_of(tmp_path):
    rows = "P,a,5,,5,pump\nP,b,5,10,5,pump\n"
    run = sheet(tmp_path, f"{HEADER},item\n{rows}", more=HISTORY)
    assert re.fullmatch("fmea: .*upper bound.*: 'P: a'.", warned(run, "occurrence_upper_bound"))
    assert warned(run, "occurrence_contradicted").startswith(
        "pump: 'P: b' has an occurrence of 10, but the item's 30 failures in 10 unit-years put it"
    )
    assert run.output(FmeaOutput).results.modes[1].history_rpn == pytest.approx(
        PAPER.infer(5, 8, 5)
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "A,a,1,1,1,wron,\n",
            "line 2: the item 'wron' is not in the equipment; did you mean 'worn'",
        ),
        ("A,a,1,,1,unseen,\n", "line 2: the occurrence score is blank, and 'unseen' has neither"),
        ("A,a,1,1,1,worn,0.7\nA,b,1,1,1,worn,0.4\n", "shares of the modes of 'worn' sum to 1.1"),
    ],
)
def test_a_faulty_link_to_an_item(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        sheet(tmp_path, f"{HEADER},item,share\n{rows}", more=ITEMS)


def test_rcm_takes_wear_out_and_intervals_from_the_models(tmp_path):
    rows = (
        "A,a,8,5,5,worn,operational,none,,,\n"
        "A,b,8,5,5,worn,safety,none,1%,,\n"
        "A,c,8,5,5,worn,operational,none,,,no\n"
        "B,a,8,5,5,random,safety,none,,,\n"
        'B,b,8,5,5,random,hidden,none,,"99,9 %",\n'
        "C,a,8,5,5,unseen,operational,none,,,\n"
    )
    facts = "item,consequence,pf_interval,risk_limit,required_availability,wears_out"
    run = sheet(tmp_path, f"{HEADER},{facts}\n{rows}", more=ITEMS, stage="decide")
    safe_life = pytest.approx(1000 * (-math.log(0.99)) ** 0.4)
    assert [(task["task"], task["interval_h"]) for task in run.results["rcm"]["tasks"]] == [
        ("restoration_or_discard", pytest.approx(493.047, abs=1e-3)),
        ("restoration_or_discard", safe_life),
        ("run_to_failure", None),
        ("redesign", None),
        ("failure_finding", pytest.approx(2 * 0.001 * 87_660, rel=1e-3)),
        ("needs_review", None),
    ]
    assert run.output(RcmOutput).guarded == ["random", "worn"]
    assert run.output(RcmOutput).interval_limits_h == {"worn": safe_life}
    assert re.match("random: .*'B: a' is unsafe.*'redesign'", warned(run, "safety_run_to_failure"))
    assert re.match(
        "worn: It is renewed every 158 .*risk_limit", warned(run, "risk_limit_shortens_interval")
    )
    assert re.match(r"fmea: .* 1 of 6 .*'C: a'.*wears_out \(1\)", warned(run, "rcm_needs_review"))
    assert not run.warnings("safety_interval_on_cost")


def test_a_grave_mode_without_a_risk_limit_is_warned_of(tmp_path):
    rows = "A,a,8,5,5,worn,environment,none\nB,b,8,5,5,random,hidden,none\n"
    text = f"{HEADER},item,consequence,pf_interval\n{rows}"
    run = sheet(tmp_path, text, more=ITEMS, stage="rcm")
    assert warned(run, "safety_interval_on_cost").startswith(
        "worn: The mode 'A: a' is unsafe. Its interval is no longer than today's, but was chosen"
    )
    assert run.output(RcmOutput).guarded == ["random", "worn"]


def test_a_long_sheet_is_printed_in_part(tmp_path):
    rows = "".join(f"P,m{n},{n % 8 + 1},5,5,operational\n" for n in range(501))
    run = sheet(tmp_path, f"{HEADER},consequence\n{rows}", stage="html")
    page = run.file("report.html").read_text(encoding="utf-8")
    assert page.count("These are the first 40 modes.") == page.count("Modes 41 to 500") == 2
    assert page.count("<small>m") == 500
    assert len(table(run, "fmea")) == len(table(run, "rcm")) == 501


@pytest.mark.parametrize(
    "work",
    [
        # Today's 520 h is within 1% of the optimum of 493 h, so on cost it would be kept.
        "{repair: {cost: 5}, preventive: {cost: 1, interval: 520 h}}",
        "{repair: {cost: 1}, preventive: {cost: 1, interval: 520 h}}",
    ],
)
def test_the_plan_keeps_within_a_risk_limit_that_the_optimum_does_not_reach(tmp_path, work):
    more = "equipment: {worn: {life: {model: weibull, shape: 2.5, scale: 1000 h}}}\n"
    text = f"{HEADER},item,consequence,pf_interval,risk_limit\nA,a,8,5,5,worn,safety,none,0.165\n"
    run = sheet(tmp_path, text, more=f"{more}defaults: {work}", stage="results")
    (line,) = run.published["plan"]
    assert line["interval_h"] == math.floor(1000 * (-math.log(1 - 0.165)) ** 0.4)


def test_a_thin_history_schedules_no_renewal_and_tests_cautiously(tmp_path):
    rows = "A,a,8,2,5,valve,operational,none,\nA,b,8,2,5,valve,hidden,none,0.999\n"
    practice = "defaults: {repair: {cost: 9}, preventive: {cost: 1, interval: 1 year}}"
    text = f"{HEADER},item,consequence,pf_interval,required_availability\n{rows}"
    renewal, test = sheet(tmp_path, text, more=HISTORY + practice, stage="rcm").results["rcm"][
        "tasks"
    ]
    assert renewal["task"] == "needs_review"
    assert test["interval_h"] == pytest.approx(0.002 * 87_660 / -math.log(0.025), rel=1e-3)


def test_a_fuzzy_weight_reruns_only_what_depends_on_it(tmp_path):
    rest = f"""{HISTORY}
defaults: {{repair: {{cost: 5}}, preventive: {{cost: 1}}}}
bootstrap: {{samples: 100}}
criticality:
overhaul: {{maintenance_cost: [1000, 0, 0.01]}}
human_error:
  factors: {{rest: 1}}
  tasks: {{a: {{ratings: {{rest: 2}}}}, b: {{ratings: {{rest: 8}}}}}}
  anchors: {{a: 0.01, b: 0.001}}
"""
    (tmp_path / "lives.csv").write_text(LIVES)
    mode = "modes: [{part: P, mode: m, item: pump, severity: 2, detection: 2}]"
    first = run_study(f"fmea: {{{mode}}}{rest}", tmp_path)
    assert {"ingest", "fit", "human_error", "criticality", "overhaul"} < first.ran
    for change in (
        "weights: {severity: 0.6, occurrence: 0.2, detection: 0.2}",
        "terms: {occurrence: {H: {weight: 0.6}}}",
    ):
        again = run_study(f"fmea: {{{mode}, {change}}}{rest}", tmp_path)
        plan = {"decide", "planning", "spending"}
        assert again.ran == {"fmea", "rcm", "criticality", "overhaul"} | plan
        assert modes(again)[0]["fuzzy_rpn"] < modes(first)[0]["fuzzy_rpn"]


def test_the_report_keeps_a_sheets_text_as_text(tmp_path):
    row = "<script>a</script>,$x^2$ {{ 7*7 }},5,5,5,<i>f</i>,safety,<b>t</b>\n"
    run = sheet(tmp_path, f"{HEADER},function,consequence,task\n{row}", stage="html")
    page = run.file("report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;a&lt;/script&gt;: $x^2$ {{ 7*7 }}" in page
    assert not any(tag in page for tag in ("<script>a", "<i>f", "<b>t</b>"))
