"""The public surface, and good manners as a guest in another program."""

import ast
import inspect
import pickle
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import click
import pytest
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


PACKAGE = Path(kf.__file__).parent


def compiled(namespace, module):
    """The public functions and classes that a module or class defines, with their arguments."""
    for name, value in vars(namespace).items():
        if name.startswith("_") or getattr(value, "__module__", module) != module:
            continue
        if inspect.isclass(value):
            yield name, dict(compiled(value, module))
        elif callable(value):
            yield name, list(inspect.signature(value).parameters)
        elif inspect.isclass(namespace):
            yield name, "attribute"


def declared(nodes, in_class=False):
    """The public functions and classes that the statements of a stub declare."""
    for node in nodes:
        if isinstance(node, ast.ClassDef):
            yield node.name, dict(declared(node.body, True))
        elif isinstance(node, ast.AnnAssign) and in_class:
            yield node.target.id, "attribute"
        elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            arguments = [x.arg for x in node.args.posonlyargs + node.args.args]
            yield node.name, "attribute" if node.decorator_list else arguments


@pytest.mark.parametrize("source", sorted(PACKAGE.rglob("*.pyx")), ids=lambda path: path.stem)
def test_a_stub_has_the_functions_classes_and_members_of_its_module(source):
    name = ".".join(source.relative_to(PACKAGE.parent).with_suffix("").parts)
    module, stub = import_module(name), ast.parse(source.with_suffix(".pyi").read_text("utf-8"))
    expected = dict(declared(stub.body))
    # A class that has no members for Python need not be in the stub.
    assert {x: y for x, y in compiled(module, name) if y != {} or x in expected} == expected
    constants = [node.target.id for node in stub.body if isinstance(node, ast.AnnAssign)]
    assert all(hasattr(module, constant) for constant in constants)


def test_the_package_is_marked_as_typed():
    assert (PACKAGE / "py.typed").exists()
