"""A grid as a table: its header, its columns, and the rows that are not data."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._models.checks import InputError
from .cells import LEVEL, MERGED, Column, is_datum, levels_in
from .names import STATES, WORDS, is_unit, name_of, tidy, unit_of
from .sources import TOP_ROWS, Grid, open_grid, piled

_TIMES = ("time", "read-point", "lower", "upper", "failure-time", "date", "start")


class Table(NamedTuple):
    origin: str
    separator: str
    columns: list[Column]
    rows: NDArray[Any]
    misfits: list[Any]  # the rows whose cells have slipped out of their columns
    asides: dict[str, str]  # titles, totals and notes, by row
    banners: list[list[str]]  # the rows above the header, cell for cell with ``columns``


def open_table(file: Any, sheet: Any, encoding: str | None) -> Table:
    source = open_grid(file, sheet, encoding, lambda top: _find_header(top)[0])
    grid = _upright(source)
    header = 0 if grid.origin == "DataFrame" else _find_header(grid)[1]
    if header >= 0 and (blocks := _side_by_side(grid, header)):
        grid, header = piled(blocks), 1
    cells, filled = grid.cells, grid.cells != ""
    headers, first = _headers(cells, header)
    body = filled.any(axis=1)
    skipped = np.flatnonzero(body[: max(header, 0)]).tolist()
    body[:first] = False
    if not body.any() or sum(map(is_datum, cells[skipped, 0])) > 1:
        raise InputError("There is no single table. Give a row of names, with the data below it.")
    titles, sections = _sections(cells, filled, header, body.argmax())
    for line in cells[max(header, 0) : first]:  # the header may be repeated
        alike = np.flatnonzero(body & (cells[:, 0] == line[0]))
        titles += [i for i in alike.tolist() if all(cells[i] == line)]
    body[titles] = False
    skipped += _not_data(cells, filled, np.flatnonzero(body))
    body[skipped] = False
    if not body.any():
        raise InputError("The table has no rows of data.")
    kept = np.flatnonzero(
        filled.any(axis=0, where=body[:, None]) | (np.array(headers) != "")
    ).tolist()
    columns = []
    for j in kept:
        key = headers[j] if headers[j] and headers.count(headers[j]) == 1 else f"#{j + 1}"
        columns.append(Column(key, name := name_of(headers[j]), name.role).fill(cells[body, j]))
    for key, own in sections.items():
        columns.append(Column(key, name := name_of(key), name.role).fill(own[body]))
    skipped = [i for i in skipped if i not in titles]
    asides = {str(grid.rows[i]): " ".join(filter(None, cells[i])) for i in skipped}
    misfits = grid.rows[_misfits(grid, grid.widths[header]) & body].tolist()
    return Table(
        origin=source.origin,
        separator=source.separator,
        columns=columns,
        rows=grid.rows[body],
        misfits=misfits,
        asides=asides,
        banners=cells[: max(header, 0), kept].tolist(),
    )


def _upright(grid: Grid) -> Grid:
    """If the names run down the first column, one a row, turn the table so that they run across."""
    if len(grid.cells) > 30 or grid.origin == "DataFrame":
        return grid
    cells = grid.cells[(grid.cells != "").sum(axis=1) > 2]
    cells = cells[:, (cells != "").any(axis=0)]
    leads = cells[:, :1].ravel().tolist()
    roles = {name_of(lead).role for lead in leads if not re.search(r"\d$", lead)} - {"", "ignore"}
    if len(roles) < max(2, len(leads) / 2) or roles.isdisjoint(_TIMES) or any(map(is_datum, leads)):
        return grid
    if not any(name_of(row[0]).role in _TIMES and any(map(is_datum, row)) for row in cells):
        return grid
    turned, size = cells.T, cells.shape[1]
    return Grid(turned, np.arange(size) + 1, np.full(size, len(leads)))


def _side_by_side(grid: Grid, header: int) -> dict[str, Grid]:
    """The tables, by their titles, if several stand side by side under the same names."""
    places = np.flatnonzero(grid.cells[header] != "")
    names = grid.cells[header, places].tolist()
    times = names.count(names[0]) if names else 0
    if not 1 < times <= len(names) / 2 or names != names[: len(names) // times] * times:
        return {}
    tables = {}
    for number, block in enumerate(places.reshape(times, -1), 1):
        title = " ".join(grid.cells[:header][-1:, block].ravel()).strip()
        own = grid._replace(cells=grid.cells[header:, block], rows=grid.rows[header:])
        tables[f"Table {number} {title}".strip()] = own
    return tables


def _find_header(grid: Grid) -> tuple[tuple[int, ...], int]:
    """The merit and the index of the row most like a header: names, with data below them."""
    top = {i: row for i, row in enumerate(grid.cells[:TOP_ROWS, :200].tolist()) if any(row)}
    rows, spaced = list(top.values()), grid.separator == " "
    best: tuple[tuple[int, ...], int] = ((), -1)
    for place, index in enumerate(list(top)[:-1]):
        row, below = rows[place], rows[place + 1 : place + 3]
        if not _may_be_header(row, rows[place - 1] if place else []):
            continue
        names = [name_of(cell) for cell in row if cell]
        bare = any(is_datum(cell) and not name_of(cell).at for cell in row)  # as in "unit,0,500"
        across = sum(bool(x.at) for x in names) > 1 or (bare and names[0].role in ("unit", ""))
        timed = across or _are_ovens([*filter(is_datum, row)])
        timed = timed or any(name.role in _TIMES for name in names)
        first = below[-1 if _is_row_of_units(below[0]) else 0]
        numbers = any(is_datum(cell) or (across and tidy(cell) in STATES) for cell in first)
        width, next_width = (np.flatnonzero(np.array(x) != "")[-1] for x in (row, below[0]))
        fits = width == next_width or (not spaced and (width > next_width or timed))
        known = sum(bool(name.role or name.at) for name in names)
        columned = len(names) > 1 and not spaced
        merit = numbers and fits, columned, timed, known, not spaced, len(names)
        best = max(best, (merit, index), key=lambda pair: pair[0])
        if all(merit[:3]) and all(any(map(is_datum, cells)) for cells in below):
            break  # a table has begun, and a later header must not hide it
    return best


def _may_be_header(row: list[str], above: list[str]) -> bool:
    """A header has no data, unless they are read points after a name, as in "unit,0,500"."""
    if row[0] and not re.search(r"[^\W\d]", "".join(row)):
        return False
    if _is_row_of_units(row) and sum(map(bool, above)) >= max(2, sum(map(bool, row))):
        return False
    data = [cell for cell in row if is_datum(cell) and not name_of(cell).at]
    if _are_ovens(data):
        return True
    named = name_of(next(filter(None, row))).role in ("unit", "place", "group", *_TIMES)
    corner = not above and (not row[0] or (row[1:2] == ["0"] and len(data) > 3))
    return not data or (len(data) > 1 and ((named and not is_datum(row[0])) or corner))


def _are_ovens(cells: list[str]) -> bool:
    """Whether cells are different levels of one stress, as in "70 °C,85 °C"."""
    levels = [LEVEL.fullmatch(cell) for cell in cells]
    units = {level[2] if level else "" for level in levels}
    return len(set(cells)) == len(cells) > 1 and len(units) == 1 and all(levels)


def _is_row_of_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell.strip("-: ") not in ("", MERGED)]
    known = [x for x in cells if x[0] in "([" or (is_unit(unit_of(x)[0]) and x not in ("F", "S"))]
    others = all((x.islower() or "/" in x) and x not in STATES for x in cells if x not in known)
    return others and 2 * len(known) >= len(cells) and not any(map(is_datum, row))


def _headers(cells: NDArray[np.object_], header: int) -> tuple[list[str], int]:
    """Each column's header, with any unit below it and any read point or oven above it.

    Also returns the index of the first row of data.
    """
    if header < 0:
        return [""] * cells.shape[1], 0
    headers, first = [cell.removeprefix("# ") for cell in cells[header]], header + 1
    if first < len(cells) and _is_row_of_units(cells[first].tolist()):
        for j, cell in enumerate(cells[first]):
            unit, name = cell.strip("()[]-: ").replace(MERGED, ""), name_of(headers[j])
            if unit and unit_of(unit)[0] not in (name.unit, name.at.lstrip("0123456789., ")):
                headers[j] += f" ({unit})"
        first += 1
    upper = cells[header - 1].tolist() if header else [""] * len(headers)
    headers = [top if own == MERGED else own for top, own in zip(upper, headers, strict=True)]
    timed = sum(bool(name_of(cell).at) for cell in [*upper, *headers]) > 1
    heated = all(re.fullmatch(r"\d+ ?°?C|", cell) for cell in upper[1:])
    top = ""  # an upper cell holds until the next
    for j in range(1, len(headers)) if heated or (timed and upper[0] in ("", headers[0])) else ():
        top = upper[j] or top
        headers[j] = headers[j] if headers[j] == top else f"{top} {headers[j]}".strip()
    return headers, first


def _sections(cells: Any, filled: Any, header: int, first: int) -> tuple[list[int], dict[str, Any]]:
    """The rows of titles that recur, such as "Device: A1", and the columns that they amount to."""
    titled = (filled.sum(axis=1) == 1) & (cells.shape[1] > 1)
    if header < 1 and not titled[first]:
        return [], {}
    titled |= np.isin(cells[:, 0], [lead for lead in cells[:header, 0] if lead])
    taken = {_first_word(" ".join(row)) for row in cells[first:][~titled[first:]][:TOP_ROWS]}
    kinds: dict[str, dict[int, str]] = {}
    for i in np.flatnonzero(titled).tolist():
        text = " ".join(filter(None, cells[i]))
        if LEVEL.search(text) or not is_datum(text):
            kinds.setdefault(_first_word(text), {})[i] = text
    rows, columns = list[int](), dict[str, Any]()
    for word, titles in kinds.items():
        if word and min(titles) <= first < max(titles) and word not in taken:
            texts, rows = list(titles.values()), [*rows, *titles]
            found = levels_in(texts) if len(set(texts)) > 1 else {}
            if len(set(texts)) > 1 and (not found or name_of(word).role in ("unit", "place")):
                found[word] = [text.partition(word)[2].split(":")[-1].strip(" =") for text in texts]
            latest = np.searchsorted(list(titles), np.arange(len(cells)), "right") - 1
            columns |= {key: np.array(own, object)[latest] for key, own in found.items()}
    return rows, columns


def _first_word(text: str) -> str:
    return "".join(re.findall(r"[^\W\d]+", text)[:1])


def _not_data(cells: Any, filled: Any, rows: NDArray[np.intp]) -> list[int]:
    """Among ``rows``: comments, rows of totals, and notes under the table."""
    leads = cells[rows, filled.argmax(axis=1)[rows]]
    aside, skipped = re.compile(WORDS["patterns"]["aside"]), []
    for i in np.flatnonzero(~np.strings.isdigit(leads.astype("U1")) | (rows > len(cells) - 100)):
        if aside.fullmatch(leads[i]) and not STATES.keys() & map(tidy, cells[rows[i]]):
            skipped.append(rows[i])
    for row in rows[:0:-1]:
        lead, *others = filter(None, cells[row])
        prose = len(lead.split()) > (1 if lead[0].isalpha() else 3) or re.search("^[#*]|:$", lead)
        datum = any(is_datum(cell) or tidy(cell) in STATES for cell in others)
        named = _first_word(lead) == _first_word(leads[0]) != "" and len(lead.split()) < 4
        if row not in skipped and (not prose or datum or named):
            break
        skipped.append(row)
    return sorted(set(skipped))


def _misfits(grid: Grid, width: int) -> NDArray[np.bool_]:
    """The rows of a text file with too many cells, or with a quotation that swallows rows."""
    if not grid.separator:
        return np.full(grid.rows.size, False)
    wrong = (grid.cells[:, width:] != "").any(axis=1)
    wrong |= (grid.widths < width) & (grid.separator == " ")
    for i in [*np.flatnonzero(np.diff(grid.rows) > 1), -1]:
        lines = "\n".join(x for x in grid.cells[i] if i >= 0 or "\n" in x).split("\n")
        cuts = [line.count(grid.separator) for line in lines if re.search(r"\d", line)]
        wrong[i] |= max(cuts, default=0) >= max(1, width - 1)
    return wrong
