"""Signatures, attributes and flags, as mappings to which later code may add."""

import inspect
import re
from operator import attrgetter

import sm_breaks
from tests.release.observe import printed

_POSITIONAL = inspect.Parameter.POSITIONAL_OR_KEYWORD


def _signature(function):
    """Each argument's position and default, and which arguments must be given."""
    arguments, required = {}, []
    for position, parameter in enumerate(
        inspect.signature(function).parameters.values()
    ):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        entry = arguments[parameter.name] = {}
        if parameter.kind is _POSITIONAL:
            entry["position"] = position
        if parameter.default is parameter.empty:
            required.append(parameter.name)
        else:
            default = parameter.default
            entry["default"] = getattr(default, "__name__", repr(default))
    return {"arguments": arguments, "required": required}


def _public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def _from_statsmodels(kind, name):
    owner = next((base for base in kind.__mro__ if name in vars(base)), kind)
    return not owner.__module__.startswith("sm_breaks")


class Signatures:
    """Of public functions and models, and of the methods of public classes."""

    def __init__(self, *names):
        self.names = names

    def __call__(self, options, own_only=False):
        found = {}
        for name in self.names:
            thing = attrgetter(name)(sm_breaks)
            if not inspect.isclass(thing) or hasattr(thing, "fit"):
                found[name] = _signature(thing)
            for member in _public(thing) if inspect.isclass(thing) else ():
                if own_only and _from_statsmodels(thing, member):
                    continue
                if inspect.isroutine(inspect.getattr_static(thing, member)):
                    method = getattr(thing, member)
                    if callable(method):
                        found[f"{name}.{member}"] = _signature(method)
        return found


class Attributes:
    """The public names of a fit's model and results."""

    def __init__(self, call):
        self.call = call

    def __call__(self, options):
        results = self.call.results(options)
        things = {
            "model": results.specification,
            "results": results,
            "test": results.break_test,
            "tests": results.tests,
            "summary": results.summary(),
        }
        return {key: dict.fromkeys(_public(it), True) for key, it in things.items()}


class Flags:
    """A subcommand's flags: whether each takes a value, and its choices."""

    def __init__(self, command):
        self.command = command

    def __call__(self, options):
        found = {}
        for line in printed(f"{self.command} --help").splitlines():
            if not line.startswith("  -"):
                continue
            usage = line.strip().split("  ")[0]
            choices = re.search(r"\{(.*?)\}", usage)
            for flag in re.findall(r"(?:^|, )(--?[a-z][a-z-]*)", usage):
                found[flag] = {
                    "takes_value": " " in usage.split(", ")[-1],
                    "choices": dict.fromkeys(choices[1].split(","), True)
                    if choices
                    else {},
                }
        return found
