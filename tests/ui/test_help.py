"""--help lists every command under a question, and each command's own help has an example."""

import shlex

import pytest
import typer

from ui.cli.guide import guide
from ui.cli.main import _app

COMMANDS = typer.main.get_command(_app("")).commands
ENTRIES = {name: entry for some in guide().values() for name, entry in some.items()}


@pytest.fixture(autouse=True)
def _eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def test_every_command_is_in_one_group():
    assert sorted(name for some in guide().values() for name in some) == sorted(COMMANDS)


def test_help_starts_with_check_and_gives_each_command_one_whole_line(cli):
    lines = cli("--help").out.splitlines()
    assert lines[lines.index("Start here:") + 1].split()[0] == "check"
    assert max(map(len, lines)) <= 80
    listed = [line.split(maxsplit=1) for line in lines]
    assert [name for name, entry in ENTRIES.items() if [name, entry.summary] not in listed] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_help_has_examples_that_parse(name, cli):
    shown, examples = cli(name, "--help").out.splitlines(), ENTRIES[name].examples
    assert examples and max(map(len, shown)) <= 80
    for example in examples:
        assert f"  barriergraph {example}" in shown
        first, *arguments = shlex.split(example)
        assert first == name
        COMMANDS[name].make_context(name, arguments)  # it raises on a wrong option or value


def test_the_manual_lists_every_command(request):
    page = (request.config.rootpath / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in COMMANDS if f"| `{name}" not in page] == []
    assert [question for question in guide() if f"# {question}\n" not in page] == []
