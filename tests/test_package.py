"""The public surface, and good manners as a guest in another program."""

import inspect
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click
from processes import python

import khopflint as kf
from khopflint.cli.main import khopflint

SURFACE = Path(__file__).parent / "fixtures/surface.txt"


def signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters]
    return f"{name}{inspect.Signature(bare)}"


def surface():
    for name in sorted(kf.__all__):
        value = getattr(kf, name)
        if not inspect.isclass(value):
            yield signature(name, value)
        elif issubclass(value, BaseException):
            yield f"{name} < {', '.join(base.__name__ for base in value.__bases__)}"
        else:
            yield signature(name, value)
            for member in sorted(x for x in vars(value) if not x.startswith("_")):
                label, item = f"{name}.{member}", getattr(value, member)
                yield signature(label, item) if callable(item) else label
    series = kf.HopCount(3, 2).edgeworth()
    for member in ("pdf", "cdf", "sf", "ppf"):
        yield signature(f"HopCount.edgeworth().{member}", getattr(series, member))
    for name, command in sorted(khopflint.commands.items()):
        flags = [x for p in command.params if isinstance(p, click.Option) for x in p.opts]
        yield f"khopflint {name} {' '.join(flags)}"


def test_public_names_signatures_and_flags_are_pinned():
    """A line may be added, or gain an optional argument; nothing released may change or go."""
    assert list(surface()) == SURFACE.read_text().splitlines()


def test_computing_loads_no_heavy_package_prints_nothing_and_changes_no_state():
    output = python("""
import gc, signal, sys, threading, warnings
import flint
def state():
    return (repr(flint.ctx), sys.get_int_max_str_digits(), sys.getrecursionlimit(), gc.isenabled(),
            list(warnings.filters), signal.getsignal(signal.SIGINT), threading.active_count())
before = state()
import khopflint as kf
import khopflint.cli.main
str(kf.cumulant(4, 40)), kf.joint_cumulant(3, list("abcd")).to_json()
assert state() == before
print({"numpy", "scipy", "sympy", "matplotlib", "dask", "distributed"} & set(sys.modules))
""")
    assert output == "set()\n"


def test_calls_from_many_threads_at_once():
    shared = kf.HopCount(3, 2, 1, 5)
    jobs = [
        lambda: kf.cumulants(4, 28),
        lambda: kf.cumulant(4, 6, lam=["a", "b", "c"]),
        lambda: kf.joint_cumulant(3, list("stuvw"), method="partitions").to_json(),
        lambda: kf.joint_moment(3, [1, 2, 3], lam=kf.Density([1, 1])),
        lambda: (shared.cdf(9), shared.cdf_bounds(9), shared.rvs(5000, 1).tolist()),
    ]
    with ThreadPoolExecutor(12) as pool:
        results = list(pool.map(lambda job: job(), jobs * 8))
    assert results == [job() for job in jobs] * 8


def test_errors_cross_process_boundaries():
    error = pickle.loads(pickle.dumps(kf.InputError("tau", "it is negative")))
    assert (error.argument, str(error)) == ("tau", "tau: it is negative")


def test_every_compiled_module_has_a_stub_with_its_functions():
    package = Path(kf.__file__).parent
    assert (package / "py.typed").exists()
    sources = list(package.rglob("*.pyx"))
    assert sources
    for source in sources:
        stub = source.with_suffix(".pyi").read_text()
        for line in source.read_text().splitlines():
            if line.startswith("def "):
                assert line.partition("(")[0] + "(" in stub
