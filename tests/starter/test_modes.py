"""The failure modes that `init` and `check` propose. All orders are invented."""

import csv
import random
import re
from collections import Counter, defaultdict
from datetime import date, timedelta

import pytest

from relpipe.records.history import UNCLASSIFIED
from relpipe.starter.folder import initialise
from relpipe.starter.modes.spelling import split, usual_spellings
from tests.starter.test_check import checked
from tests.support import run_study

# The parts with their spellings, and the sentences in which they stand.
LANGUAGES = {
    "english": (
        "bearing/brg/bearings/bearnig, mech seal/seal/seals, coupling/couplng, impeller, "
        "valve/vlv/valves, filter/filters, battery/batteries",
        "Replace {} LH|{} failed|RH {} worn|repair {} on pump 2|Pump {} noisy|{} u/s",
    ),
    "german": (
        "Lager/Lagers/Lagerschaden, Dichtung/Dichtungen/Dichtnug, Kupplung/Kuplung, Laufrad, "
        "Ventil/Ventile, Ölfilter/Oelfilter, Keilriemen",
        "{} tauschen|{} links defekt|{} an Pumpe 2 erneuern|Austausch {} rechts|{} undicht",
    ),
    "indonesian": (
        "bantalan/bantalannya, selang hidrolik/selang, kopling/koplng, katup, "
        "saringan oli/saringan, sabuk, baut",
        "Ganti {} kiri|{} pompa rusak|Perbaikan {} sisi kanan|{} bocor|cek {} unit 2",
    ),
    "chinese": (
        "轴承, 机械密封, 联轴器, 叶轮, 阀门, 滤网, 电机",
        "更换{}|1号给水泵{}损坏|左侧{}检修|{}振动大|循环水泵{}异常处理|{}坏了",
    ),
    "finnish, which no list holds": (
        "laakeri/laakerin, tiiviste/tiivste, kytkin, juoksupyörä, venttiili, suodatin, hihna",
        "vaihda {}|{} rikki|vasen {} rikki|korjaa oikea {}|vaihda oikea {}|korjaa {}|{} vaihdettu",
    ),
}


def orders(folder, language, coded=0.0):
    """Write 400 orders, and return the part that each is about."""
    parts, sentences = LANGUAGES[language]
    rng, parts = random.Random(language), [part.split("/") for part in parts.split(", ")]
    truth = rng.choices(range(len(parts)), range(len(parts) + 2, 2, -1), k=400)
    with (folder / "o.csv").open("w", encoding="utf-8", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["Equipment", "Date", "Order Type", "Description", "Cost", "Damage code"])
        for day, part in enumerate(truth):
            (spelt,) = rng.choices(parts[part], [12, 2, 1, 1][: len(parts[part])])
            text = rng.choice(sentences.split("|")).format(spelt)
            code = f"D{part}" if rng.random() < coded else ""
            rows.writerow(["P1", date(2020, 1, 1) + timedelta(3 * day), "PM01", text, 10, code])
    return truth


def drafted(folder, accept):
    initialise(folder, folder / "o.csv")
    study = folder / "plant.yaml"
    text = study.read_text(encoding="utf-8").replace("Type: []}", "Type: [PM01]}", 1)
    accepted = re.sub(r"(?m)^( +)# (modes?:|  .*\{word: )", r"\1\2", text)
    study.write_text(accepted if accept else text, encoding="utf-8")
    return study


def modes_of(study):
    return run_study(study, study.parent, "ingest").history("P1")["units"][0]["modes"]


@pytest.mark.parametrize("language", LANGUAGES)
def test_accepted_proposals_sort_the_orders_by_the_part(tmp_path, language):
    truth = orders(tmp_path, language)
    study = drafted(tmp_path, accept=True)
    found, by_part = modes_of(study), defaultdict(Counter)
    for mode, part in zip(found, truth, strict=True):
        by_part[part][mode] += 1
    usual = {part: modes.most_common(1)[0][0] for part, modes in by_part.items()}
    assert len(set(usual.values()) - {UNCLASSIFIED}) == len(usual)
    assert sum(usual[part] == mode for mode, part in zip(found, truth, strict=True)) >= 360
    stated = re.findall(r"(?m)^ +(.+?): \{.*# (\d+), costing ([\d,]+)", study.read_text("utf-8"))
    assert {name: (int(n), int(cost.replace(",", ""))) for name, n, cost in stated} == {
        name: (n, 10 * n) for name, n in Counter(found).items() if name != UNCLASSIFIED
    }


def test_nothing_counts_until_it_is_accepted_and_check_proposes_the_same(tmp_path):
    orders(tmp_path, "english")
    study = drafted(tmp_path, accept=False)
    assert modes_of(study) == []
    rules = re.findall(r"(?m)^    #   (.*\{word: .*)$", study.read_text("utf-8"))
    assert len(rules) >= 7
    assert re.findall(r"(?m)^      (.*\{word: .*)$", checked(study, tmp_path)) == rules


def test_check_proposes_rules_only_for_what_is_left(tmp_path):
    truth = orders(tmp_path, "english")
    study = drafted(tmp_path, accept=True)
    study.write_text(re.sub(r"(?m)^ +impeller: .*\n", "", study.read_text("utf-8")), "utf-8")
    printed = checked(study, tmp_path)
    assert f"Unclassified: {truth.count(3)} of 400 failures" in printed
    assert re.findall(r"(?m)^      (\w+): .*# (\d+)", printed) == [
        ("impeller", str(truth.count(3)))
    ]


@pytest.mark.parametrize("coded", [1.0, 0.4])
def test_codes_come_first_and_words_name_only_the_rows_without_one(tmp_path, coded):
    orders(tmp_path, "english", coded)
    study = drafted(tmp_path, accept=True)
    with (tmp_path / "o.csv").open(encoding="utf-8") as file:
        codes = [row["Damage code"] for row in csv.DictReader(file)]
    found = modes_of(study)
    assert [mode if code else "" for mode, code in zip(found, codes, strict=True)] == codes
    assert found.count(UNCLASSIFIED) < 20
    assert ("{word: " in study.read_text("utf-8")) == (coded < 1)


def test_words_that_only_look_alike_stay_apart():
    texts = ["pin worn", "cab door", "track frame", "filter housing"] * 20
    texts += ["pinion gear", "cable tray", "truck tyre", "filler cap"] * 3
    usual = usual_spellings(split(texts))
    assert all(word == same for word, same in usual.items())


@pytest.mark.parametrize(("ends", "proposed"), [("Wear Surge", True), ("F Failed", False)])
def test_the_ways_in_which_lives_end_are_proposed(tmp_path, ends, proposed):
    events = [*ends.split(), "Censored"] * 4
    rows = "".join(f"{10 + 7 * n},{event}\n" for n, event in enumerate(events))
    (tmp_path / "o.csv").write_text(f"hours,event\n{rows}")
    study = drafted(tmp_path, accept=False)
    assert ("# mode: event" in study.read_text("utf-8")) == proposed
    assert ("mode: event" in checked(study, tmp_path)) == proposed
