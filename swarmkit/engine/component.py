"""What a component is, and the registry of them."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, TypeVar, dataclass_transform, get_type_hints

import attrs

from swarmkit.engine.errors import InputError, suggest
from swarmkit.engine.parameter import ORDINALS, Parameter, parameter
from swarmkit.engine.slots import SLOTS

REGISTRY: dict[str, dict[str, type["Component"]]] = {slot: {} for slot in SLOTS}
"""Every declared component, by slot and name."""
NEWER = {
    *((slot, "chain") for slot in SLOTS),
    *(("boundary", name) for name in ("midway", "rebound")),
    *(("escape", name) for name in ("basin_hopping", "deflation", "new_funnels")),
    *(("neighborhood", name) for name in ("equal_species", "hierarchy", "thinning", "union")),
    *(("velocity", name) for name in ("bare_bones", "blend", "comprehensive", "current_to_pbest")),
    *(("velocity", name) for name in ("hypersphere", "jitter", "niching_cma_es", "none")),
    *(("velocity", name) for name in ("crossover", "quantum")),
    *(("refine", name) for name in ("cma_es", "levenberg_marquardt", "racing_es")),
    *(("pbest_hook", name) for name in ("rediversify", "reevaluate", "selection")),
    *(("restart", name) for name in ("anti_convergence", "exclusion", "regression")),
    ("controller", "change_detection"),
    ("neighborhood", "topological_species"),
    ("replacement", "conservation"),
}
"""Built-in names that a user's component may have had first, and may keep."""
RENAMED: dict[tuple[str, str], type["Component"]] = {}
"""Those that recipes may also call by an earlier name, by slot and that name."""


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(parameter,))
class Declaration:
    """A frozen attrs class whose fields are parameters, checked on construction."""

    parameters: ClassVar[dict[str, Parameter]] = {}

    def __init_subclass__(cls) -> None:
        attrs.frozen(cls, slots=False, kw_only=True)
        annotations = get_type_hints(cls)
        fields = attrs.fields(cls)  # type: ignore[arg-type]
        try:
            cls.parameters = {f.name: Parameter.from_field(f, annotations.get(f.name)) for f in fields}
        except InputError as error:
            raise InputError(f"In the declaration of {cls.__name__}: {error}") from None

    def __attrs_post_init__(self) -> None:
        for name, declared in self.parameters.items():
            value = getattr(self, name)
            object.__setattr__(self, name, value if declared.holds_parts else declared.check(value))


class Component(Declaration):
    """Base of every component.

    A subclass declares parameters and any of these methods:

    `step(self, swarm, start, stop)` does the slot's work for particles `start` to `stop`.
    `begin(self, swarm, start, stop)` runs on the whole swarm before each generation's moves.
    `prepare(self, swarm)` runs once in Python; what it returns is `self.memory` in the other two.
    `resize(self, swarm, kept)` returns the memory for a swarm whose size has changed.
    `evaluations_to_reserve(self, swarm, budget, share)` lets a `polish` ask for less than its share.

    `step` and `begin` are plain Python unless marked `@kernel`. In them a scheduled parameter has its
    current value and a `Length` is a `Ruler`. A kernel's memory is a `Shared` object, whose class is
    the return annotation of `prepare`.

    A parameter may be another component, or several. Their `prepare` and `begin` run before its own. It calls
    their `step` itself, and reads what a neighborhood has listed with that one's `informants_of`.

    `role`, a `Role`, says what it needs, reads and provides, so that a recipe is warned of idle parts.
    """

    slot: ClassVar[str]
    name: ClassVar[str]
    states: ClassVar[tuple[str, ...]] = ()
    """What a controller can report; it starts in the first."""
    memory: ClassVar[Any] = None
    for_each_particle: ClassVar[tuple[str, ...]] = ("step",)
    """The methods that may be called on any range of particles, where the slot works on blocks of them."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        for name, declared in self.parameters.items():
            if declared.kind == "part" and isinstance(value := getattr(self, name), str):
                object.__setattr__(self, name, REGISTRY[self.slot][value]())

    def prepare(self, swarm: Any) -> Any:
        """Runs once, before the particles are placed. What it returns is `self.memory` in the steps."""
        return None

    def resize(self, swarm: Any, kept: Any) -> Any:
        """The memory for a new size. The first particles had the numbers `kept`, and any others are new."""
        return self.prepare(swarm)

    def stands_for(self) -> "Component":
        """What runs in its place, if it is only a name for a composition."""
        return self

    def largest(self, name: str) -> Any:
        """The greatest value that a numeric parameter takes in a run, for sizing memory in `prepare`."""
        value = getattr(self, name)
        return max(getattr(value, "values", (value,)))


class WithNeighborhood(Component):
    """A velocity rule that follows a neighborhood of its own."""

    slot = "velocity"
    rule: Component = parameter("constricted")
    neighborhood: Component = parameter("star")

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.rule.name


def labelled(parameters: Mapping[str, Parameter], values: Mapping[str, Any]) -> dict[str, Any]:
    """The members among a component's values: one by its parameter's name, and several by their ordinals."""
    members: dict[str, Any] = {}
    for name, declared in parameters.items():
        if declared.holds_parts:
            members |= (
                {name: values[name]}
                if declared.kind == "part"
                else dict(zip(ORDINALS, values[name], strict=False))
            )
    return members


def members_of(part: Declaration) -> dict[str, Component]:
    return labelled(part.parameters, vars(part))


def with_members(parameters: Mapping[str, Parameter], members: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `labelled`: the values of the parameters that hold these members."""
    several = tuple(each for label, each in members.items() if label in ORDINALS and label not in parameters)
    return {
        name: members[name] if p.kind == "part" else several
        for name, p in parameters.items()
        if p.holds_parts
    }


def spelling(members: Mapping[str, Any], label: str) -> str:
    """How a recipe names a member: as its component, unless that is ambiguous."""
    name = members[label].name
    is_clear = [other.name for other in members.values()].count(name) == 1 and name not in members
    return name if is_clear and label in ORDINALS else label


def all_within(part: Component) -> Iterator[Component]:
    """It, its members, and theirs."""
    yield part
    for member in members_of(part).values():
        yield from all_within(member)


def is_built_in(cls: type) -> bool:
    return cls.__module__.startswith("swarmkit.")


Declared = TypeVar("Declared", bound=type[Component])


def component(slot: str, name: str | None = None, *, formerly: str = "") -> Callable[[Declared], Declared]:
    """Register a `Component` subclass for a slot, so that recipes can name it.

    The name defaults to the class's, in snake case. `formerly` is an earlier name that recipes may still use.
    """
    if slot not in SLOTS:
        raise InputError(
            f"{slot!r} is not a slot; the slots are {', '.join(SLOTS)}.{suggest(str(slot), SLOTS)}"
        )

    def register(cls: Declared) -> Declared:
        if not (isinstance(cls, type) and issubclass(cls, Component)):
            raise InputError(f"{cls.__name__} must be a subclass of swarmkit.Component.")
        label = name or re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()
        _check_declaration(cls, slot, label)
        cls.slot, cls.name = slot, label
        REGISTRY[slot][label] = cls
        if formerly:
            RENAMED[slot, formerly] = cls
        return cls

    return register


def _check_declaration(cls: type[Component], slot: str, name: str) -> None:
    for word in (name, *cls.parameters, *cls.states):
        if not re.fullmatch(r"[a-z_][a-z0-9_]*", word):
            raise InputError(
                f"'{word}' in {cls.__name__} must be lower-case letters, digits and underscores."
            )
    if taken := {"slot", "name", "states", "memory", "parameters", "address"} & set(cls.parameters):
        raise InputError(f"{cls.__name__} cannot have a parameter called '{taken.pop()}'.")
    kinds = [declared.kind for declared in cls.parameters.values()]
    if kinds.count("parts") > 1:
        raise InputError(f"{cls.__name__} can have only one parameter that takes several components.")
    if "parts" in kinds and (taken := set(ORDINALS) & set(cls.parameters)):
        raise InputError(
            f"{cls.__name__} has members, and so cannot have a parameter called '{taken.pop()}'."
        )
    is_a_name = name == "none" or cls.stands_for is not Component.stands_for
    if not (is_a_name or hasattr(cls, "step") or hasattr(cls, "begin")):
        raise InputError(f"{cls.__name__} needs a method step(self, swarm, start, stop).")
    # A notebook cell that is run again declares the same class again, and a new name may be a user's already.
    earlier = REGISTRY[slot].get(name, cls)
    is_same = (earlier.__module__, earlier.__qualname__) == (cls.__module__, cls.__qualname__)
    if not is_same and not ((slot, name) in NEWER and is_built_in(earlier)):
        raise InputError(
            f"The {slot} '{name}' is already declared in {earlier.__module__}; choose another name."
        )
