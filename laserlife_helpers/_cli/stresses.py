"""The flags about stress that the commands share: laws, use, assumptions and the junction."""

import argparse
from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

from .._models import junction
from .._models.acceleration import LAWS
from .._models.checks import InputError, one_of
from .._models.junction import JUNCTION, Data
from .._models.notes import Choice
from .options import flags, number, pair

setting = pair("=", number)
law_setting = pair(":", lambda law: one_of("the law", law.lower(), LAWS))


class Stresses(NamedTuple):
    """What the flags say, by the data's names. ``typed`` gives each name as it was typed."""

    typed: dict[str, str]
    use: dict[str, float]
    model: dict[str, Any]  # the keywords that every fit takes

    def named(self, flag: str, settings: Iterable[tuple[str, Any]]) -> dict[str, Any]:
        """The values of a flag, under the names of the stresses that have laws."""
        names = {column: name for name, column in self.typed.items()}
        found = []
        for column, value in settings:
            try:
                found.append((names.get(column) or data_name(column, self.typed), value))
            except InputError:
                message = f"{flag} names {column}, which has no law: add --stress {column}:LAW."
                raise InputError(message, code="needs_option") from None
        return _once(flag, found)


def add_stress_options(parser: argparse.ArgumentParser) -> Callable[..., None]:
    """Add the flags, and return the function that adds to their group."""
    add = flags(parser, "stress")
    add("--stress COLUMN:LAW...", f"a stress and its law: {', '.join(LAWS)}", law_setting)
    add("--pool COLUMN...", "pool the levels of a stress that has no law")
    add("--use COLUMN=VALUE...", "the condition to predict at", setting)
    add("--assume COLUMN=VALUE...", "hold a coefficient, such as an activation energy", setting)
    meaning = (
        f"make the stress {JUNCTION} from the case temperature, the thermal resistance in K/W and "
        "the power in W, less any light; each a column, a number or a product such as current_a*1.8"
    )
    add("--junction CASE,RESISTANCE,POWER[,LIGHT]", meaning, _junction)
    return add


def _junction(text: str) -> list[list[junction.Factor]]:
    if text.count(",") not in (2, 3):
        raise ValueError
    return [junction.factors(part) for part in text.split(",")]


def read_with_stresses(
    args: argparse.Namespace,
    read: Callable[[argparse.Namespace], tuple[Data, list[str]]],
    more_laws: Iterable[tuple[str, str]] = (),
) -> tuple[Data, Stresses]:
    """Read the file by ``read_life`` or ``read_drift``, and match the flags to its columns."""
    laws, use = _once("--stress", args.stress), args.use
    laws |= {column: law for column, law in more_laws if column not in laws}
    columns = dict(laws)
    if args.junction:
        if columns.pop(JUNCTION, None) is None:
            law = Choice("The Arrhenius law", {"stress": {JUNCTION: "arrhenius"}})
            message = "--junction makes a new stress, which needs a law."
            raise InputError(message, code="needs_option", choices=[law])
        columns |= dict.fromkeys(junction.columns(args.junction), "linear")
    data, found = read(argparse.Namespace(**vars(args) | {"stress": list(columns.items())}))
    names = {JUNCTION: JUNCTION} | dict(zip(columns, found, strict=True))
    typed = {names[column]: column for column in reversed(laws)}
    if args.junction:
        use = _once("--use", [(names.get(column, column), value) for column, value in use])
        parts = ("*".join(names.get(x, str(x)) for x in part) for part in args.junction)
        data, at = junction.at_junction(data, *parts, use=use, keep=typed)
        use = at.items()
    named = Stresses(typed, {}, {}).named
    use, pooled = named("--use", use), [data_name(column, data.stresses) for column in args.pool]
    laws = _once("--stress", [(names[column], law) for column, law in laws.items()])
    model = {"stress": laws, "assume": named("--assume", args.assume), "pool": pooled}
    return data, Stresses(typed, use, model)


def data_name(column: str, stresses: Collection[str]) -> str:
    """The data's name for a stress that was typed under any of its names."""
    from .._reading.conditions import stress_name  # other commands do not wait for it

    return stress_name(column, stresses)


def _once(flag: str, settings: list[tuple[str, Any]]) -> dict[str, Any]:
    """A setting may be repeated, as it is when a choice's flags are added, but not changed."""
    found = dict(settings)
    if any(found[name] != value for name, value in settings):
        raise InputError(f"{flag} names a column twice. Give it once.", code="conflicting_options")
    return found
