"""Which role each column has. Every assignment of roles that fits a layout is a possible meaning.

The table is settled if the sure roles give data, and no other role for any one column gives other
data. Otherwise the assignments are the answers to a question.
"""

from collections.abc import Callable, Iterator
from heapq import nsmallest
from itertools import product
from typing import Any, NamedTuple

from .._models import notes
from .._models.checks import InputError
from .._models.wording import listed
from .asking import Keywords, Question, outcome_of, same
from .leftovers import check_leftovers
from .menus import AGAINST_NAME, DOUBT, STEP, SURE, UNLIKELY, Menu, Option, menus_of
from .names import LAYOUTS
from .shapes import find_dates, find_read_points
from .sheet import Sheet

_MOST_PARTIAL, _MOST_TRIED = 600, 60
_FAR = 5  # an assignment that costs this much more than the likeliest is not offered


class Assignment(NamedTuple):
    cost: float
    layout: str
    chosen: list[tuple[Menu, Option]]

    @property
    def standing(self) -> int:
        return max(option.standing for _, option in self.chosen)

    @property
    def roles(self) -> dict[str, str]:
        return {column.key: option.role for menu, option in self.chosen for column in menu.columns}

    def answer(self, plain: list["Assignment"]) -> Keywords:
        """The keywords that declare what the names do not, and exclude the ``plain`` rivals."""
        told, named = dict[str, str](), self.layout in LAYOUTS["named_layouts"]
        rivals = [one.roles for one in plain if one.layout == self.layout]
        for (columns, _), option in self.chosen:
            if option.standing > SURE or any(x[columns[0].key] != option.role for x in rivals):
                alike = columns[2:] and {column.quantity for column in columns} - {""}
                names = alike if alike and len(alike) == 1 else [column.key for column in columns]
                told |= dict.fromkeys(names, option.role)
        answer: Keywords = {"columns": told} if told else {}
        named |= not told and self.layout == "units"
        return answer | ({"layout": self.layout} if named else {})


def settle(sheet: Sheet, subject: str, build: Callable[..., Any]) -> Any:
    """The data of the one meaning that the names leave. ``subject`` is "lives" or "readings"."""
    find_dates(sheet)
    find_read_points(sheet)
    check_leftovers(sheet, subject)
    plain = sorted(_assignments(sheet, subject, SURE), key=lambda assignment: assignment.standing)
    live, errors, tried = list[Any](), list[InputError](), list[set[str]]()
    for one in plain:
        if len(live) > 1 or (one.standing > SURE and not live):
            break
        found = outcome_of(build, sheet, one.layout, one.roles)
        tried.append({key for key, role in one.roles.items() if role == "at"})
        if getattr(found, "code", "") in ("bad_column", "bad_input"):  # a "bad_cell" may be a slip
            errors.append(found)
        elif not (live and same(live[0], found)):
            live.append(found)
    # A fault in one quantity's columns does not make another quantity the one that is meant.
    rivals = any(x - tried[0] and tried[0] - x for x in tried)
    if len(live) == 1 and len(plain) < _MOST_TRIED and not rivals:
        if isinstance(live[0], InputError):
            raise live[0]
        return live[0]
    if errors and not live and sheet.keywords.keys() & {"columns", "layout"}:
        raise errors[0]
    wider = _assignments(sheet, subject, DOUBT if live else AGAINST_NAME)
    answers = [one.answer(plain) for one in wider if one.cost < wider[0].cost + _FAR]
    if live:
        roles = [one.roles for one in plain]
        unsettled = [x for x in sheet.columns if len({own[x.key] for own in roles}) > 1]
        cause = f"The names do not say what is in {listed(unsettled) or 'a row'}."
        raise Question("unknown_column", cause, *answers)
    for error in errors[:1]:
        likely = answers[: sum(one.cost < wider[0].cost + _FAR / 2 for one in wider)]
        raise Question("bad_column", error.cause, *likely, *getattr(error, "answers", ()), *answers)
    named = listed((f"{column} ({column.role or 'unknown'})" for column in sheet.columns), 20)
    cure = f"Any column takes a role as in {notes.option('columns', {'NAME': 'time'})}."
    if sheet.table.separator and "UTF" not in sheet.table.origin and not named.isascii():
        cure += f" If the names are garbled, give the file's {notes.option('encoding')}."
    raise Question("no_layout", f"The names do not settle a layout: {named}. {cure}", *answers)


def _assignments(sheet: Sheet, subject: str, worst: int) -> list[Assignment]:
    """The likeliest, none with a role of worse standing."""
    named = sheet.keywords.get("layout", "dates")
    layouts = [x for x in LAYOUTS[subject]["layouts"] if named in (x["name"], "dates")]
    layouts = [x for x in layouts if worst > SURE or named == x["name"] or "unlikely" not in x]
    ways = [menus_of(sheet, subject, together=x) for x in (False, True) if worst > SURE or not x]
    found = (x for menus, layout in product(ways, layouts) for x in _fitting(menus, layout, worst))
    if "failed_value" in sheet.keywords:
        found = (x for x in found if {"status", "mode", "at"} & set(x.roles.values()))
    return nsmallest(_MOST_TRIED, found, key=lambda assignment: assignment.cost)


def _fitting(menus: list[Menu], layout: Any, worst: int) -> Iterator[Assignment]:
    """The assignments that give a layout all that it needs, and nothing that it cannot take."""
    needs = [{*a.split(), *b.split()} for a, b in product(layout["times"], layout["fates"])]
    many = {*LAYOUTS["many"], *layout.get("many", "").split()}
    may = {"unit", "place", *many, *layout["may"].split()}
    partial: list[tuple[float, tuple[Option, ...]]] = [(layout.get("unlikely", 0), ())]
    for columns, options in menus:
        if columns[0].role in layout.get("spare", "").split():
            options = [*options, Option("ignore", SURE, STEP / 2)]
        options = [x for x in options if x.role.split()[0] in may.union(*needs)]
        grown = (
            (cost + option.cost * len(columns), (*chosen, option))
            for (cost, chosen), option in product(partial, options)
            if _may_follow(option, chosen, worst)
            and (option.role in many or all(option.role != x.role for x in chosen))
        )
        partial = nsmallest(_MOST_PARTIAL, grown, key=lambda entry: entry[0])
    for cost, chosen in partial:
        held = {option.role.split()[0] for option in chosen}
        if any(need <= held <= need | may for need in needs):
            cost += 0 if held & set(LAYOUTS["telling"].split()) else UNLIKELY
            yield Assignment(cost, layout["name"], list(zip(menus, chosen, strict=True)))


def _may_follow(option: Option, chosen: tuple[Option, ...], worst: int) -> bool:
    """Among sure roles a single doubt is allowed, to see whether it would change the data."""
    first_doubt = option.standing == DOUBT and all(x.standing == SURE for x in chosen)
    return option.standing <= worst or first_doubt
