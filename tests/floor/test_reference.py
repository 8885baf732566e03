"""docs/commands.md is held to the code: nothing is missing from it, and its examples run."""

import ast
import re
from typing import get_args

import click
import msgspec
import pytest

from terminal import api
from terminal.cli.main import SUBCOMMANDS, cli
from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.parsing import parse_line
from tests.support.floors import SampleFloor, only
from tests.support.program import ROOT

PAGE = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
SECTIONS = {text.partition("\n")[0]: text for text in re.split(r"^## ", PAGE, flags=re.MULTILINE)}


def rows(section):
    """Each table row's other cells, by each name in its first."""
    lines = re.findall(r"^\| (`[^|]+`) \|(.*)\|$", SECTIONS[section], re.MULTILINE)
    return {name: [cell.strip() for cell in cells.split("|")] for names, cells in lines for name in names_in(names)}


def listed_events():
    """Each event's fields and meaning, by its name."""
    items = re.findall(r"^- (\*\*[^(.]+\*\*)(?: \((.*?)\))?\. (.*)$", SECTIONS["Events"], re.MULTILINE)
    return {name: (fields, meaning) for names, fields, meaning in items for name in names_in(names)}


def names_in(text):
    return set(re.findall(r"`([\w?-]+)`", text))


def example(language):
    return re.search(f"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


@pytest.mark.parametrize("name", c.COMMANDS)
def test_a_command_has_its_fields_who_may_enter_it_and_its_effect(name):
    kind, table = c.COMMANDS[name], rows("Commands")
    fields, who, effect = table[name]
    settings = set(c.WithSettings.__struct_fields__) - {"option_class", "by", "at"}
    elsewhere = {"by", "at"} | (settings if issubclass(kind, c.WithSettings) else set())
    own = (field for field in msgspec.structs.fields(kind) if field.encode_name not in elsewhere)
    assert names_in(fields) == {field.encode_name + "?" * (not field.required) for field in own}
    shortened = kind.who_may().replace(", a book official or a supervisor", " or an official")
    assert who == shortened.replace("a book official or a supervisor", "an official") + "†" * (not kind.needs_by)
    assert effect.endswith(".")
    assert settings <= table.keys()


@pytest.mark.parametrize("name", e.EVENTS)
def test_an_event_has_its_fields_and_its_meaning(name):
    kind = e.EVENTS[name]
    fields, meaning = listed_events()[name]
    common = (e.Decision if issubclass(kind, e.Decision) else e.Event).__struct_encode_fields__
    assert names_in(fields) == set(kind.__struct_encode_fields__) - set(common)
    assert meaning.endswith(".")


def test_every_notice_is_listed():
    assert names_in(listed_events()["notice"][1]) == set(get_args(e.NoticeCode))


def test_the_refusals_listed_are_those_that_a_command_can_meet():
    packages = ("floor", "desk", "host", "journal")
    sources = [path for package in packages for path in (ROOT / "terminal" / package).rglob("*.py")]
    sources.append(ROOT / "terminal" / "passphrases.py")
    calls = (node for path in sources for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Call))
    reasons = (call.args[0] for call in calls if getattr(call.func, "id", None) in ("Refusal", "_Objection"))
    raised = {reason.value for reason in reasons if isinstance(reason, ast.Constant)}
    assert names_in("".join(re.findall(r"^- (.*?):", SECTIONS["Refusals"], re.MULTILINE))) == raised


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_a_subcommand_is_listed_and_has_help_for_every_option(name):
    assert name in rows("The command line")
    command = cli.get_command(click.Context(cli), name)
    for each in (command, *getattr(command, "commands", {}).values()):
        assert each.help
        assert all(option.help for option in each.params if isinstance(option, click.Option))


def test_the_first_example_gives_the_fills_it_says():
    with SampleFloor(members={}) as floor:
        outcomes = floor.desk.submit_all([parse_line(line) for line in example("jsonl").splitlines()])
    first, second = only(outcomes[-1].events, e.Fill)
    assert f"at {first.price}: {first.contracts} to {first.member} and {second.contracts} to {second.member}." in PAGE


def test_the_python_example_prints_what_its_comments_say(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(example("python"), {})
    assert capsys.readouterr().out.split() == re.findall(r"# (\w+)", example("python"))
    assert rows("From Python").keys() == set(api.__all__)
