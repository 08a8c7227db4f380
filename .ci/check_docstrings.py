"""Check the docstring of every public function, class and method with numpydoc's validator."""

import inspect
import pkgutil
import sys
from collections.abc import Iterator
from operator import attrgetter

from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import khopflint as kf
from khopflint.stats.approximations.edgeworth import Edgeworth

# A second paragraph and a "See Also" section are optional everywhere. An example is optional too,
# except for the functions.
OPTIONAL, NO_EXAMPLE = {"ES01", "SA01"}, "EX01"


def public_objects() -> Iterator[tuple[str, set[str]]]:
    """Yield the dotted name of each public object, and the checks that it need not pass."""
    named = {f"khopflint.{name}": getattr(kf, name) for name in kf.__all__}
    named[f"{Edgeworth.__module__}.Edgeworth"] = Edgeworth  # `HopCount.edgeworth` returns it
    for name, value in named.items():
        if not inspect.isclass(value):
            yield name, OPTIONAL
            continue
        yield name, OPTIONAL | {NO_EXAMPLE}
        for member in vars(value):
            item = getattr(value, member, None)
            is_public = member == "__call__" or not member.startswith("_")
            if is_public and (inspect.isroutine(item) or isinstance(item, property)):
                # The docstring of a property describes its value, so it needs no "Returns".
                spared = {"RT01"} if isinstance(item, property) else set()
                yield f"{name}.{member}", OPTIONAL | {NO_EXAMPLE} | spared


def other_faults(name: str) -> Iterator[str]:
    """Yield two kinds of fault that numpydoc does not look for in the docstring of `name`."""
    value = pkgutil.resolve_name(name)
    sections = NumpyDocString(inspect.getdoc(value))
    if inspect.isclass(value):
        entries = sections["Parameters"] + sections["Attributes"]
        described = {field for entry in entries for field in entry.name.split(", ")}
        for field in inspect.get_annotations(value).keys() - described:
            if not field.startswith("_"):
                yield f"the field {field} is not described"
    for links, _ in sections["See Also"]:
        for link, _ in links:
            try:
                attrgetter(link)(kf)
            except AttributeError:
                yield f'"See Also" names {link}, which does not exist'


def main() -> None:
    objects = list(public_objects())
    faults = [
        f"{name}: {code} {message}"
        for name, spared in objects
        for code, message in validate(name)["errors"]
        if code not in spared
    ]
    faults += [f"{name}: {fault}" for name, _ in objects for fault in other_faults(name)]
    if faults:
        sys.exit("\n".join(faults))
    print(f"The docstrings of {len(objects)} public objects are valid.")


if __name__ == "__main__":
    main()
