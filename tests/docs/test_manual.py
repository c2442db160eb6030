"""The manual's commands, examples and links."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import typer

from relpipe.cli import app
from relpipe.errors import InputError
from relpipe.study.loader import load_study
from tests.support import ROOT, snakemake_reads, write_study

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [textwrap.dedent(block) for block in found]


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(("subject", "page"), [("study", "study.md"), ("warning", "warnings.md")])
def test_a_reference_page_is_made_from_the_code(subject, page):
    script = ROOT / f"scripts/{subject}_reference.py"
    made = subprocess.run([sys.executable, script], capture_output=True, check=True).stdout
    assert made == (ROOT / "docs" / page).read_bytes(), "run: make reference"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_commands_and_make_targets_exist(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings}
    commands = typer.main.get_command(app).commands
    assert set(re.findall(r"(?:`|^)relpipe (?!1)([a-z]+) [A-Z[.`]", text, re.M)) <= set(commands)
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.M)
    assert set(re.findall(r"`make ([a-z-]+)", text)) <= set(targets)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=name)
def test_a_python_example_prints_what_its_comments_say(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "".join(blocks(page, "python"))
    exec(code, {})
    expected = re.findall(r"^print\(.*\)  # (.*)", code, re.M)
    assert expected and capsys.readouterr().out.splitlines() == expected


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "yaml")], ids=name)
def test_a_yaml_example_has_only_keys_and_values_that_a_study_accepts(page, tmp_path):
    """An excerpt may lack its files and the items that it names, but nothing else."""
    elsewhere = "no file matches|is not in the equipment|neither an item nor a block|needs a"
    for block in blocks(page, "yaml"):
        if block.startswith(("failure:", "ignore:", "renewal:")):
            source = "- kind: work_orders\n  file: a\n  columns: {tag: a, start: b}\n"
            block = "history:\n" + source + textwrap.indent(block, "  ")
        path = write_study(tmp_path, block)
        assert snakemake_reads(path), block
        try:
            load_study(path)
        except InputError as error:
            assert [f for f in str(error).splitlines() if not re.search(elsewhere, f)] == []


def test_the_first_report_page_works_as_written(tmp_path):
    page = ROOT / "docs/first-report.md"
    (tmp_path / "data").symlink_to(ROOT / "data")
    set_up, check_and_run = blocks(page, "sh")
    programs = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin", "HOME": str(Path.home())}

    def shell(script, folder):
        command = ["bash", "-e", "-c", script]
        return subprocess.run(command, cwd=folder, env=programs, capture_output=True, text=True)

    assert shell(set_up, tmp_path).returncode == 0
    study = tmp_path / "my-plant/plant.yaml"
    text = study.read_text()
    assert textwrap.indent(blocks(page, "text")[0], "    ") in text
    assert shell(check_and_run, study.parent).returncode == 2
    filters, modes, equipment = blocks(page, "yaml")
    assert f"    {modes.splitlines()[0]}\n" in text
    text = text.replace("    failure: {Order Type: []}\n", textwrap.indent(filters, "    "))
    study.write_text(f"{text}\n{equipment}")
    done = shell(check_and_run, study.parent)
    assert done.returncode == 0, done.stderr
    assert "Cooling tower fan" in (study.parent / "reports/plant/report.html").read_text()
