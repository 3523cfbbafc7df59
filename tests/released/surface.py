"""Everything that a program can depend on, as a sorted list of statements. Run as a script, it prints the list."""

import inspect
from importlib import import_module
from importlib.util import find_spec

import click

import ipmsolve
from ipmsolve.cli.app import COMMANDS, app
from ipmsolve.kkt import protocol, toolkit

PROTOCOL = "System Context Progress Tolerance Solution Effort NewtonSolver create"
TOOLKIT = "cg minres symmlq sqmr WeightedBasis"
# What the manual tells a user to import. The classes extend the tools' own, so only their names are ours.
ADAPTERS = {
    "pulp": "IPMSOLVE",
    "cvxpy": "IPMSOLVE",
    "linopy": "solve optimize last_result",
    "optlang": "Model Variable Constraint Objective Configuration",
}


def parameters(label, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = parameter.kind.name.lower() if parameter.kind > parameter.POSITIONAL_OR_KEYWORD else f"place {place}"
        default = "required" if parameter.default is parameter.empty else repr(parameter.default)
        yield f"{label}({parameter.name}): {place}, {default}"


def described(label, thing):
    yield label
    if not inspect.isclass(thing):
        yield from parameters(label, thing)
        return
    yield from (f"{label} is a {base.__name__}" for base in thing.__mro__[1:-1])
    for name, member in vars(thing).items():
        if name == "__init__" and inspect.isfunction(member):
            yield from parameters(label, member)
        elif not name.startswith("_"):
            yield f"{label}.{name}"
            if inspect.isfunction(member):
                yield from parameters(f"{label}.{name}", member)


def flags(command):
    for parameter in app.get_command(click.Context(app), command).params:
        if isinstance(parameter, click.Option):
            kind = "a switch" if parameter.is_flag else "takes a value"
            yield from (f"ipmsolve {command} {name}: {kind}" for name in parameter.opts)
            choices = getattr(parameter.type, "choices", ())
            yield from (f"ipmsolve {command} {parameter.opts[-1]} {choice}" for choice in choices)


def surface():
    statements = [line for name in ipmsolve.__all__ for line in described(name, getattr(ipmsolve, name))]
    statements += [line for name in PROTOCOL.split() for line in described(f"protocol.{name}", getattr(protocol, name))]
    statements += [line for name in TOOLKIT.split() for line in described(f"toolkit.{name}", getattr(toolkit, name))]
    statements += [f"status {status}" for status in ipmsolve.Status]
    return sorted({*statements, *(line for command in COMMANDS for line in flags(command))})


def adapter_surface(tool):
    module = import_module(f"ipmsolve.adapters.{tool}")
    for name in ADAPTERS[tool].split():
        label, thing = f"{tool}.{name}", getattr(module, name)
        yield from [label] if inspect.isclass(thing) else described(label, thing)


if __name__ == "__main__":
    print(*surface(), *(line for tool in ADAPTERS if find_spec(tool) for line in adapter_surface(tool)), sep="\n")
