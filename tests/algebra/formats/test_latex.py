import re
import shutil
import subprocess

import pytest
from flint import fmpq

import khopflint as kf
from khopflint.exact.piecewise import piecewise_moment

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def test_one_line():
    p = kf.mean(3, tau="τ", lam=["lam1", "λ_2"]) - 1
    assert p.latex() == r"-1 + \frac{\tau^{2} \lambda_{1} \lambda_{2}}{2}"
    assert p.latex(display=True) == f"\\[ {p.latex()} \\]"
    assert kf.mean(3, lam=["lam", "λ"]).latex() == r"\frac{\tau^{2} \lambda {\lambda'}}{2}"
    assert kf.Polynomial(0).latex() == "0"


NAMES = {
    "Δt": r"{\Delta t}",
    "δx₁": r"{\delta x}_{1}",
    "λmax": r"{\lambda \mathit{max}}",
    "τ_αβ": r"\tau_{{\alpha \beta}}",
    "ς": r"\varsigma",
    "Ρ": r"\mathrm{P}",
    "ŷ": r"\hat{y}",
    "débit": r"{d \acute{e} \mathit{bit}}",
    "_a_b_": r"\mathit{\_a\_b\_}",
    "速": r"\mathit{u901f}",
}


@pytest.mark.parametrize("name", NAMES)
def test_names(name):
    assert kf.Polynomial(name).latex() == NAMES[name]


def test_broken_numbers_lose_no_digit():
    p = -kf.cumulant(4, 30, lam=1)
    text = p.latex(display=True)
    assert "\\backslash" in text
    text = re.sub(r"\\backslash|\\qquad|\\\\|\\,|[&\s]", "", text)
    text = re.sub(r"\\frac\{(\d*)(\\tau\^\{\d+\})\}\{(\d+)\}", r"\1\2\\big/\3", text)
    found = re.findall(r"-(\d*)\\tau\^\{(\d+)\}(?:\\big/(\d+))?", text)
    assert {(int(e),): str(-fmpq(int(a or 1), int(b or 1))) for a, e, b in found} == {
        key: str(value) for key, value in p.terms().items()
    }


def typeset(folder, parts, size="12pt"):
    """The number of pages, if nothing overflows."""
    head = f"\\documentclass[{size}]{{article}}\\usepackage{{amsmath}}\\begin{{document}}\n"
    body = "\n".join(f"Some text.\n{part}" for part in parts)
    (folder / "a.tex").write_text(f"{head}{body}\n\\end{{document}}", encoding="ascii")
    run = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    log = subprocess.run(run, cwd=folder, capture_output=True, text=True, check=True).stdout
    assert re.findall("Overfull.*", log) == []
    return int(re.search(r"\((\d+) page", log)[1])


@needs_tex
def test_math_mode(tmp_path):
    results = [
        kf.cumulant(4, 8),
        piecewise_moment(3, 1),
        piecewise_moment(4, 2, radius="1/3", lam=1),
        kf.Polynomial("x") * 7**200 / 3**300,
        kf.cumulant(4, 16, tau="1/3", lam="2/7"),
        kf.joint_cumulant(3, ["τ1", "1/2", "t_end"], lam=["λ_1", "速度"]),
        kf.cumulant(4, 3, lam=["lam", "λ", "Rate2"]),
        sum(kf.Polynomial(name) ** 2 for name in NAMES),
    ]
    shown = [kf.cumulant(3, 42), kf.cumulant(4, 20, tau=1 / 3, lam=2 / 3)]
    boxes = [f"\\setbox0=\\hbox{{{p._repr_latex_()}}}" for p in shown]
    typeset(tmp_path, [f"\\[ {p.latex()} \\]\n" for p in results] + boxes)


@needs_tex
def test_the_tallest_box_that_the_command_gives(tmp_path, command):
    box = command("cumulant -k 5 -n 10 --format latex")[1]
    assert box.count("&") == 21
    typeset(tmp_path, [f"\\[ {box} \\]"], "10pt")


@needs_tex
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_long_results_break_across_lines_and_pages(tmp_path, command, size):
    wide = " ".join(f"--lam W{i}" for i in range(40))
    many = " ".join(f"--tau time{i}" for i in range(20))
    jobs = [
        "cumulant -k 4 -n 30 --format latex",
        "cumulant -k 4 -n 20 --format latex",
        "cumulant -k 4 -n 14 --all --format latex",
        "cumulant -k 4 -n 3 --all --distance t --format latex",
        "moment -k 3 -n 8 --distance t --radius 250.5 --format latex",
        "moment -k 4 -n 4 --lam m --lam M --lam Ω --format latex-display",
        f"moment -k 41 -n 1 {wide} --format latex-display",
        f"joint-cumulant -k 2 {many} --format latex-display",
    ]
    assert typeset(tmp_path, [command(job)[1] for job in jobs], size) > 8


def test_a_long_display_comes_in_blocks_that_lose_no_term():
    p = (1 + kf.Polynomial("x")) ** 400
    blocks = re.findall(r"\\begin\{align\*\}(.*?)\\end\{align\*\}", p.latex(display=True), re.S)
    assert [block.count("&") for block in blocks[:-1]] == [500]
    assert re.findall(r"x\^\{(\d+)\}", "".join(blocks)) == list(map(str, range(2, 401)))


@needs_tex
def test_a_display_of_many_thousand_rows_fits_the_memory_of_tex(tmp_path, command):
    display = command("cumulant -k 4 -n 24 --all --lam 1 --format latex")[1]
    display += command("moment -k 3 -n 24 --distance t --radius 250.5 --format latex")[1]
    display += (sum(map(kf.Polynomial, "abcd")) ** 50)._layout(True).text("m_{1}")
    assert display.count("&") > 22_000
    assert typeset(tmp_path, [display]) > 500
