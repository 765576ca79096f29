"""How an option is declared, and how a function gets its keywords from groups of options.

An option is a field of a frozen group. The field gives the keyword, and the `Option` in its metadata gives the
flag, the help and the place in the signature. `options.py` has the declarations.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Collection
from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, field, replace
from functools import wraps
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any, ClassVar, ParamSpec, TypedDict, TypeVar

from fst.advice import Reach, reach
from fst.errors import advising, check_choice

if TYPE_CHECKING:
    from typing_extensions import Unpack, dataclass_transform
else:

    def dataclass_transform(**_):
        return lambda cls: cls


G = TypeVar("G", bound="Options")
P = ParamSpec("P")
R = TypeVar("R")

DECLARED: list[Option] = []
"""All options in the order of their declarations, which is the order of a signature."""


class _Details(TypedDict, total=False):
    type: type
    """`int` or `float`, where the default does not show it."""
    metavar: str
    short: str
    choices: Collection[str]
    least: int
    repeats: bool
    bare: int
    """The value of a flag that is given without one."""
    flag_default: object
    """The flag's default, where it differs from the keyword's."""
    shown_default: str
    per_system: bool
    reads: bool
    """It names input. That input is signed by a hash of its content, and no output may replace it."""
    writes: bool
    """It names a file to write, and so cannot change a number."""
    unsigned: str
    """Why it cannot change a number. Every other option is signed whenever it is not at its default."""
    always_signed: bool
    signed_as: str
    """It acts only through this setting, whose value the run works out, as --treebank acts through `parser`."""
    key: str
    """Its name in a signature, where that is not the flag's."""
    jobs_may_differ: bool
    """Saved results can be merged even if they differ in it."""


@dataclass(eq=False, repr=False)
class Option:
    help: str
    default: Any
    details: _Details
    rank: int
    """Its place among the declarations."""
    name: str = ""
    section: str = ""
    """The heading that `--help` lists it under."""

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def key(self) -> str | None:
        """The setting of a signature that shows it, or None if it cannot change a number."""
        if "unsigned" in self.details or "writes" in self.details:
            return None
        return self.details.get("signed_as") or self.details.get("key") or self.flag[2:]

    def checked(self, value: Any) -> Any:
        """A caller's value, as a tuple if the option repeats."""
        repeats = "repeats" in self.details
        values = tuple(value or ()) if repeats and not isinstance(value, str | os.PathLike) else (value,)
        for each in values if "choices" in self.details else ():
            check_choice(self.name, each, self.details["choices"])
        return values if repeats else value


def option(help: str, *, default: Any = MISSING, kw_only: bool = True, **details: Unpack[_Details]) -> Any:
    """Declare an option. A default of False makes it a switch, and one of () lets it repeat."""
    if default == ():
        details["repeats"] = True
    DECLARED.append(declared := Option(help, default, details, len(DECLARED)))
    return field(default=default, kw_only=kw_only, metadata={"option": declared})


def per_system(group: type[Options], name: str) -> Any:
    """A group's option as `compare` takes it: one value for all systems, or a value for each by name."""
    one = options_of(group)[name]
    details = one.details | _Details(per_system=True, signed_as=one.key or "")
    return field(default=None, kw_only=True, metadata={"option": replace(one, details=details)})


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field, option))
class Options:
    """A frozen group of options. A command's arguments inherit from every group that the command takes.

    A subclass is written, and type-checked, as a dataclass is. It is not made one, as compiling a constructor for each
    would slow every start by a tenth.
    """

    _fields: ClassVar[dict[str, Field[Any]]] = {}

    def __init_subclass__(cls, section: str = "") -> None:
        own = {name: one for name, one in vars(cls).items() if isinstance(one, Field)}
        inherited = (base._fields for base in reversed(cls.__bases__) if issubclass(base, Options))
        cls._fields = {name: one for fields in (*inherited, own) for name, one in fields.items()}
        for name, one in own.items():
            one.type = cls.__annotations__[name]
            setattr(cls, name, one.default)
            if one.metadata and not (declared := one.metadata["option"]).name:
                declared.name, declared.section = name, section

    def __init__(self, *positional: Any, **keywords: Any) -> None:
        given = _signature(type(self)).bind(*positional, **keywords).arguments
        for name, one in options_of(type(self)).items():
            if name in given and given[name] is not one.default and "per_system" not in one.details:
                given[name] = one.checked(given[name])
        vars(self).update(given)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to the option {name!r}")

    def group(self, group: type[G]) -> G:
        """These options as one of their groups, or that group's defaults if the command does not take it."""
        return self if isinstance(self, group) else object.__new__(group)  # The class holds the defaults.


def options_of(group: type[Options]) -> dict[str, Option]:
    """By keyword. A plain field, such as REF, is no option."""
    return {name: one.metadata["option"] for name, one in group._fields.items() if one.metadata}


def _signature(group: Any) -> Signature:
    parameters = (
        Parameter(
            name,
            Parameter.KEYWORD_ONLY if one.kw_only else Parameter.POSITIONAL_OR_KEYWORD,
            default=Parameter.empty if one.default is MISSING else one.default,
            annotation=one.type,
        )
        for name, one in group._fields.items()
    )
    return Signature(sorted(parameters, key=lambda one: one.kind))


def takes(arguments: Callable[P, G]) -> Callable[[Callable[[G], R]], Callable[P, R]]:
    """Make a public function whose parameters are the fields of `arguments`, for Python, editors and mypy alike."""

    def decorate(function: Callable[[G], R]) -> Callable[P, R]:
        signature = _signature(arguments)
        own = Reach({f"--{name.replace('_', '-')}" for name in signature.parameters})

        @wraps(function)
        def call(*positional: P.args, **keywords: P.kwargs) -> R:
            try:
                options = arguments(*positional, **keywords)
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            with advising(own if reach().flags is None else reach()):  # The command line has more flags.
                return function(options)

        result = function.__annotations__["return"]
        vars(call)["__signature__"] = signature.replace(return_annotation=result)
        return call

    return decorate
