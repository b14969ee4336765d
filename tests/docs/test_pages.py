"""The manual's commands, examples, links and reference.

A fenced block marked `sh run` or `python run` is run, and one marked `file=NAME` is written, in the page's order, in a
folder that starts with `cases/`, a small scenario `my-railway/` and its plan `out/`.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer

from data.checker.dated import RULES, STEP_RULES
from railroster.cli import build_app, run
from tests.builders import CASES
from tests.docs import reference
from tests.tools import BIN, RAILROSTER, ROOT, summary_of

PAGES = [*ROOT.glob("README.md"), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*) *([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMANDS = typer.main.get_command(build_app()).commands
# A little work in place of the time limit keeps the pages quick, and sure on a busy machine.
SHIM = f"""#!/bin/sh
case "$1" in plan | roster | compare) set -- "$@" --work-limit 2 ;; esac
exec {shlex.quote(RAILROSTER)} "$@"
"""
PRELUDE = "import functools, railroster; railroster.plan = functools.partial(railroster.plan, work_limit=2)\n"


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    for indent, language, mark, body in BLOCK.findall(text_of(page)):
        yield language, mark.strip(), re.sub(rf"^{indent}", "", body, flags=re.MULTILINE)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=[page.relative_to(ROOT).as_posix() for page in pages])


def flags_of(command):
    return {flag for parameter in COMMANDS[command].params for flag in parameter.opts if flag.startswith("--")}


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    folder = tmp_path_factory.mktemp("start")
    shutil.copytree(CASES, folder / "cases")
    shutil.copytree(CASES / "two-sheds", folder / "my-railway")
    assert (
        run(["plan", str(folder / "my-railway"), "--out", str(folder / "out"), "--days", "7", "--start", "2027-01-04"])
        == 0
    )
    return folder


@each([page for page in PAGES if any(mark == "run" for _, mark, _ in blocks(page))])
def test_the_examples_run(page, start, tmp_path):
    folder = shutil.copytree(start, tmp_path / "work")
    (tmp_path / "railroster").write_text(SHIM)
    (tmp_path / "railroster").chmod(0o755)
    environment = os.environ | {"PATH": os.pathsep.join((str(tmp_path), str(BIN), os.environ["PATH"]))}
    for language, mark, body in blocks(page):
        if mark.startswith("file="):
            file = folder / mark.removeprefix("file=")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(body, encoding="utf-8")
        elif mark == "run":
            command = [sys.executable, "-c", PRELUDE + body] if language == "python" else ["sh", "-ec", body]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, f"{body}\n{done.stdout}\n{done.stderr}"


@each(PAGES)
def test_commands_and_their_flags_exist(page):
    shell = "".join(body for language, _, body in blocks(page) if language in ("sh", "bash", "console"))
    uses = re.findall(
        r"(?:^|bin/|&& |\$ )railroster ([a-z][\w-]*)([^\n#|&]*)", shell.replace("\\\n", " "), re.MULTILINE
    )
    uses += re.findall(r"`railroster ([a-z][\w-]*)([^`]*)`", text_of(page))
    for command, rest in uses:
        assert command in COMMANDS
        assert set(re.findall(r"(?<![\w-])--[a-z][\w-]*", rest)) <= flags_of(command) | {"--help"}, command + rest


@each(PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text_of(page))):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)$", text_of(file), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_and_flag_is_in_the_manual(command):
    assert f"railroster {command}" in text_of(ROOT / "docs" / "commands.md")
    written = set(re.findall(r"--[a-z][\w-]*", "".join(map(text_of, PAGES))))
    assert flags_of(command) <= written


def test_the_reference_of_the_tables_is_that_of_the_schemas():
    assert text_of(reference.PAGE).partition(reference.MARK)[2] == reference.reference(), reference.__doc__


def test_the_reference_names_each_key_of_the_summary(start):
    described = text_of(reference.PAGE).partition(reference.MARK)[0]
    assert [key for key in summary_of(start / "out") if f"`{key}`" not in described] == []


def test_the_manual_states_each_dated_rule_and_no_other():
    assert set(re.findall(r"`(calendar\.\w+)`", text_of(ROOT / "docs" / "rules.md"))) == {*RULES, *STEP_RULES}
