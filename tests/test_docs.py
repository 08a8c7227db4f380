"""The manual's examples, the commands' help and the example scripts all run.

A `pycon` block is a doctest. In a `console` block, what follows a `$` line is its output.
"""

import doctest
import inspect
import re
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import click
import psutil
import pytest
from processes import PATIENCE

import khopflint as kf
from khopflint.cli.main import khopflint

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def showing(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@showing("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    text = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert (failed, attempted > 0) == (0, True)


@showing("console")
def test_commands(page, command):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        line, _, expected = example.partition("\n")
        program, *arguments = shlex.split(line)
        if program == "python":
            script = [sys.executable, ROOT / arguments[0], *arguments[1:]]
            status, output = 0, subprocess.check_output(script, text=True)
        else:
            assert program == "khopflint"
            status, *streams = command(arguments)
            output = "".join(streams)
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), f"{line}\n{output}"
        assert bool(status) == expected.startswith("Error")


@pytest.mark.parametrize("name", ["", *khopflint.commands])
def test_examples_in_the_help(name, command):
    examples = re.findall(r"^ +khopflint (.*)", command(f"{name} --help")[1], re.M)
    assert examples
    for example in examples:
        assert command(example)[0] == 0, example


def test_the_cluster_commands(command):
    [block] = [x for x in blocks(ROOT / "docs/running.md", "sh") if "dask scheduler" in x]
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    *services, job = (line.split() for line in block.replace("8786", str(port)).splitlines())
    with ExitStack() as stack:
        started = []
        for _, *arguments, _ in services:
            process = psutil.Popen([sys.executable, "-m", "dask", *arguments])
            stack.callback(process.wait, PATIENCE)
            stack.callback(process.terminate)
            started += [process]
        assert command(job[1:])[:2] == command(job[1:-2])[:2]
        processes = [x for process in started for x in (process, *process.children(recursive=True))]
        sockets = [x for process in processes for x in process.net_connections()]
        assert {x.laddr.ip for x in sockets if x.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_every_script_is_in_the_manual():
    shown = "".join(block for page in PAGES for block in blocks(page, "console"))
    assert all(f"examples/{script.name}" in shown for script in ROOT.glob("examples/*.py"))


def prose(page):
    """A page without its examples and its displayed formulas."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text("utf-8"), flags=re.M | re.S)


def named_in(stem):
    """The whole words and flags that the prose of this page writes as code."""
    text = prose(ROOT / f"docs/{stem}.md")
    return set(re.findall(r"(?<![\w-])-{0,2}\w[\w-]*", " ".join(re.findall(r"`([^`]+)`", text))))


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs/reference.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(kf.__all__)


def public_callables():
    """Every public function, class and method that has a signature of its own."""
    for value in (getattr(kf, name) for name in kf.__all__):
        if not inspect.isclass(value):
            yield value
        elif not issubclass(value, BaseException):
            members = (getattr(value, name) for name in vars(value) if name[0] != "_")
            yield from filter(callable, [value, *members])


def test_signatures_show_aliases_and_not_their_expansions():
    signatures = {item.__qualname__: str(inspect.signature(item)) for item in public_callables()}
    assert "tau: 'Number'" in signatures["cumulant"]
    assert "x: 'ArrayLike'" in signatures["HopCount.pmf"]
    expanded = re.compile(r"SupportsFloat|_SupportsArray|SeedSequence|ForwardRef")
    assert [name for name, text in signatures.items() if expanded.search(text)] == []


@pytest.mark.parametrize("name", khopflint.commands)
def test_the_page_of_each_command_names_all_its_flags(name):
    options = [p for p in khopflint.commands[name].params if isinstance(p, click.Option)]
    page = "distribution" if name in ("describe", "simulate", "plot") else "command"
    assert {flag for option in options for flag in option.opts} - named_in(page) == set()


def anchors(page):
    """The anchors that GitHub makes of the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_to_a_file_and_to_a_heading_in_it(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.is_file(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@showing("math")
def test_formulas_close_what_they_open(page):
    """Formulas are typeset only in the browser, so building the site does not notice this."""
    text = re.sub(r"`[^`]*`", "", prose(page))
    assert all(line.count("$") % 2 == 0 for line in text.splitlines())
    displayed = re.findall(r"```math\n(.*?)```", page.read_text("utf-8"), re.S)
    for formula in displayed + re.findall(r"\$(.*?)\$", text):
        assert formula.count("{") == formula.count("}"), formula
        opened, closed = (re.findall(rf"\\{x}{{(\w+)}}", formula) for x in ("begin", "end"))
        assert sorted(opened) == sorted(closed), formula


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`([\w/]+\.(?:pyx?|h|c))`", prose(ROOT / "docs/architecture.md"))
    files = [path.as_posix() for path in (ROOT / "src").rglob("*.*")]
    assert named
    assert [x for x in named if not any(file.endswith(f"/{x}") for file in files)] == []
