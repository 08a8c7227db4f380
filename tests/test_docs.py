"""The manual's examples, the commands' help and the example scripts all run.

A `pycon` block is a doctest. In a `console` block, what follows a `$` line is its output.
"""

import doctest
import re
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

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


def test_every_script_and_public_name_is_in_the_manual():
    shown = "".join(block for page in PAGES for block in blocks(page, "console"))
    assert all(f"examples/{script.name}" in shown for script in ROOT.glob("examples/*.py"))
    pages = (page for page in PAGES if page.stem in ("library", "distribution", "command"))
    reference = "".join(page.read_text("utf-8") for page in pages)
    members = [x for kind in (kf.Polynomial, kf.HopCount) for x in vars(kind) if x[0] != "_"]
    flags = [p.opts[-1] for c in khopflint.commands.values() for p in c.params if "-" in p.opts[0]]
    assert [name for name in kf.__all__ + members + flags if name not in reference] == []


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([\w./]+\.\w+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
