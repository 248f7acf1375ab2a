"""A grid as a table: its header, its columns, and the rows that are not data."""

import re
from itertools import compress, takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._models.checks import InputError
from .._models.wording import listed
from .asking import Keywords, Question, several
from .cells import DATE, LEVEL, MERGED, Column, is_datum
from .names import PATTERNS, STATES, is_unit, name_of, tidy, unit_of
from .sources import ALIGNED, TOP_ROWS, Grid, open_grid

_TIMES = ("time", "read-point", "lower", "upper", "failure-time", "date", "start")
_LAST_ROWS = 10_000  # above these, a row with no empty cell is no total


class Table(NamedTuple):
    origin: str
    separator: str
    columns: list[Column]
    rows: NDArray[Any]
    asides: dict[str, str]  # titles, totals and notes, by row
    banners: list[list[str]]  # the rows above the header, cell for cell with ``columns``


def open_table(file: Any, keywords: Keywords, name: str = "") -> Table:
    sheet, encoding = keywords.get("sheet"), keywords.get("encoding")
    grid = open_grid(file, sheet, encoding, lambda top: _find_header(top)[0])
    if out := list(map(str, several(keywords.get("ignore_rows")))):
        if strays := set(out) - set(grid.rows.astype(str)):
            raise InputError(f"There is no row {listed(sorted(strays))} to leave out.")
        _empty(grid.cells, np.flatnonzero(np.isin(grid.rows.astype(str), out)), keywords)
    header = 0 if grid.origin == "DataFrame" else _find_header(grid)[1]
    while 0 <= header < len(grid.cells) - 1 and MERGED in grid.cells[header + 1]:
        header += 1  # a row that is merged with the header belongs to it
    cells = _aligned(grid.cells, header)
    filled, (headers, first) = np.asfortranarray(cells.astype(bool)), _headers(cells, header)
    body: Any = filled.any(axis=1)
    above = np.flatnonzero(body[: max(header, 0)]).tolist()
    body[:first] = False
    for line in cells[max(header, 0) : first]:  # the header may be repeated
        alike = np.flatnonzero(cells[:, 0] == line[0])
        body[alike] &= (cells[alike] != line).any(axis=1)
    sections = _sections(cells, filled, header, body)
    body[below := _not_data(cells, filled, np.flatnonzero(body))] = False
    misfits = _misfits(grid, filled, header) & body & bool(grid.separator)
    if not (body & ~misfits).any() or sum(map(is_datum, cells[above, 0])) > 1:
        raise InputError("There is no single table. Give a row of names, with the data below it.")
    if rows := grid.rows[misfits].tolist():
        cause = f"Row {listed(rows)} has too many or too few cells, or an open quotation. Give "
        cause += "every row a cell under each name, or save the table from a spreadsheet."
        raise Question("bad_row", cause, {"ignore_rows": rows} if len(rows) < 10 else {})
    used = filled.any(axis=0, where=body[:, None]) | (np.array(headers) != "")
    kept = np.flatnonzero(used).tolist()
    keys = [x if x and headers.count(x) == 1 else f"#{j + 1}" for j, x in enumerate(headers)]
    columns = [Column.of(headers[j], cells[body, j], key=keys[j], place=j + 1) for j in kept]
    columns += [Column.of(key, own[body]) for key, own in sections.items()]
    asides = {str(grid.rows[i]): " ".join(filter(None, cells[i])) for i in above + below}
    asides, banners = asides | dict.fromkeys(out, ""), cells[: max(header, 0), kept].tolist()
    return Table(name + grid.origin, grid.separator, columns, grid.rows[body], asides, banners)


def _empty(cells: Any, rows: NDArray[np.intp], keywords: Keywords) -> None:
    """Empty these rows. A cell that also stands for those below it first moves down."""
    codes = keywords.get("codes", {})
    names = [str(typed).removesuffix(":") for typed in codes if codes[typed] == "above"]
    filled_down = np.isin(cells[:TOP_ROWS], names).any(axis=0)
    for row in rows:
        below = cells[row + 1 : row + 2]
        np.copyto(below, cells[row], where=(below == MERGED) | ((below == "") & filled_down))
        cells[row] = ""


def _aligned(cells: Any, header: int) -> Any:
    """If a header comes again with other names, as on another sheet, give each name a column."""
    heads = np.flatnonzero(cells[:, 0] == cells[header, 0]) if header >= 0 else np.arange(0)
    names = list(dict.fromkeys(filter(None, cells[heads].flat)))
    if (cells[heads] == cells[header]).all() or cells[header, 0] in ("", MERGED):
        return cells
    aligned = np.full((len(cells), len(names)), "", object)
    for head, start, stop in zip(heads, [0, *heads[1:]], [*heads[1:], None], strict=True):
        own = [x for x in cells[head] if x]
        aligned[start:stop, list(map(names.index, own))] = cells[start:stop, cells[head] != ""]
    aligned[heads] = names
    return aligned


def _find_header(grid: Grid) -> tuple[tuple[int, ...], int]:
    """The merit and the index of the row most like a header: names, with data below them."""
    top = {i: row for i, row in enumerate(grid.cells[:TOP_ROWS, :200].tolist()) if any(row)}
    rows, spaced = list(top.values()), grid.separator == " "
    best: tuple[tuple[int, ...], int] = ((), -1)
    for place, index in enumerate(list(top)[:-1]):
        row, below = rows[place], rows[place + 1 : place + 4]
        if not _may_be_header(row, rows[place - 1] if place else []):
            continue
        names = [name_of(cell) for cell in row if cell]
        across = sum(bool(name_of(cell).at) or is_datum(cell) for cell in row) > 1
        timed = across or any(name.role in _TIMES for name in names)
        first = below[min(_subheads(below), len(below) - 1)]
        states = [tidy(cell) in STATES for cell in first]
        numbers = any(map(is_datum, first)) or (across and (any(states[1:2]) or sum(states) > 1))
        width, next_width = (np.flatnonzero(np.array(x) != "")[-1] for x in (row, below[0]))
        fits = width == next_width or (not spaced and (width > next_width or timed))
        known = sum(bool(name.role or name.at) for name in names if name.stem not in STATES)
        several = len(names) > 1 and not spaced
        merit = numbers and fits, several, timed, known, not spaced, len(names)
        best = max(best, (merit, index), key=lambda pair: pair[0])
        if all(merit[:3]) and all(any(map(is_datum, cells)) for cells in below[:2]):
            break  # a table has begun, and a later header must not hide it
    return best


def _may_be_header(row: list[str], above: list[str]) -> bool:
    """A header has no data, unless they are ovens, or read points after a name: "unit,0,500"."""
    if _is_row_of_units(row) and sum(map(bool, above)) >= max(2, sum(map(bool, row))):
        return False
    unmarked = (re.sub(r" \((comment: |struck through).*", "", cell) for cell in row)
    data = [cell for cell in unmarked if is_datum(cell) and not name_of(cell).at]
    ovens = row[0] and all(map(LEVEL.fullmatch, data))
    leads = [name_of(x) for x in takewhile(lambda cell: not is_datum(cell), filter(None, row))]
    named = any(name.role in ("unit", "place", "group", *_TIMES) for name in leads)
    named |= len(data) > 3 and all(map(DATE.fullmatch, data)) and any(x.hints for x in leads)
    corner = not above and (not row[0] or (row[1:2] == ["0"] and len(data) > 3))
    headed = not any(map(is_datum, above)) if row[0] == MERGED else named and not is_datum(row[0])
    across = len(set(data)) > 1 and (ovens or corner or headed)
    return bool(across or (not data and re.search(r"\w", "".join(row))))


def _subheads(rows: list[list[str]]) -> int:
    """How many of these rows go on with the header: one of units, and then one of comments."""
    if not rows or not _is_row_of_units(rows[0]):
        return 0
    cells = [cell for row in rows[1:2] for cell in row if cell and not LEVEL.fullmatch(cell)]
    return 2 if rows[2:] and not any(is_datum(x) or tidy(x) in STATES for x in cells) else 1


def _is_row_of_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell.strip("-: ") not in ("", MERGED)]
    units = [x for x in cells if is_unit(unit_of(x)[0]) and x not in ("F", "S")]
    known = [x for x in cells if x in units or re.match(r"[(\[](?![1-9]\d*[)\]])", x)]
    others = all((x.islower() or "/" in x) and x not in STATES for x in cells if x not in known)
    return others and 2 * len(known) >= len(cells) and not any(map(is_datum, row))


def _headers(cells: NDArray[np.object_], header: int) -> tuple[list[str], int]:
    """The headers, with any unit below and any read point or oven above; the first row of data."""
    if header < 0:
        return [""] * cells.shape[1], 0
    headers, first = [cell.removeprefix("# ") for cell in cells[header]], header + 1
    if subheads := _subheads(cells[first : first + 3].tolist()):
        for j, cell in enumerate(cells[first]):
            unit, name = cell.strip("()[]-: ").replace(MERGED, ""), name_of(headers[j])
            if unit and unit_of(unit)[0] not in (name.unit, name.at.partition(" ")[2]):
                headers[j] += f" ({unit})"
        if subheads > 1:
            headers = [f"{x} {y}".strip() for x, y in zip(headers, cells[first + 1], strict=True)]
        first += subheads
    upper = cells[header - 1].tolist() if header else [""] * len(headers)
    headers = [top if own == MERGED else own for top, own in zip(upper, headers, strict=True)]
    timed = sum(bool(name_of(cell).at) for cell in [*upper, *headers]) > 1
    repeated = len(set(headers)) < len(headers) and sum(map(bool, upper)) > 1
    heated = all(LEVEL.search(cell) and len(cell) < 30 for cell in upper[1:] if cell)
    if heated or ((timed or repeated) and (upper[0] in ("", headers[0]) or not headers[0])):
        top = ""  # an upper cell holds until the next
        for j in range(0 if not headers[0] or headers[0] in headers[1:] else 1, len(headers)):
            top = upper[j] or (top if headers[j] else "")
            headers[j] = headers[j] if headers[j] == top else f"{top} {headers[j]}".strip()
    return headers, first


def _sections(cells: Any, filled: Any, header: int, body: Any) -> dict[str, Any]:
    """Titles that recur, such as "Device: A1", leave the ``body`` and become a column."""
    titled = (filled.sum(axis=1) == 1) & (cells.shape[1] > 1)
    titled |= np.isin(cells[:, 0], [lead for lead in cells[: max(header, 0), 0] if lead])
    taken = {_first_word(" ".join(row)) for row in cells[np.flatnonzero(body & ~titled)[:TOP_ROWS]]}
    texts = {i: " ".join(filter(None, cells[i])) for i in np.flatnonzero(titled).tolist()}
    columns, first = {}, body.argmax()
    for word in {_first_word(text) for i, text in texts.items() if i <= first} - {"", *taken}:
        own = {i: text for i, text in texts.items() if _first_word(text) == word}
        if max(own) > first:
            body[list(own)] = False
            names = np.array([text.split(":")[-1].strip() for text in own.values()], object)
            key = word if name_of(word).role not in ("", "value") else f"title {word}"
            key = next(iter(own.values())).partition(":")[0] if ":" in texts[max(own)] else key
            columns[key] = names[np.searchsorted(list(own), np.arange(body.size), "right") - 1]
    return {word: own for word, own in sorted(columns.items()) if len(set(own[body])) > 1}


def _first_word(text: str) -> str:
    return "".join(re.findall(r"[^\W\d]+", text)[:1])


def _not_data(cells: Any, filled: Any, rows: NDArray[np.intp]) -> list[int]:
    """Among ``rows``: comments, rows of totals, and notes under the table."""
    suspects = rows[~filled.all(axis=1)[rows] | (rows > len(cells) - _LAST_ROWS)]
    leads = cells[suspects, filled[suspects].argmax(axis=1)].tolist()
    words = {lead for lead in leads if not lead[-1].isdigit() or lead[0] == "#"}
    words = set(filter(PATTERNS["aside"].fullmatch, words))
    found = compress(suspects, map(words.__contains__, leads)) if words else ()
    skipped = {row for row in found if not STATES.keys() & map(tidy, cells[row])}
    top = _first_word(next(filter(None, cells[rows[:1]].flat), ""))
    for row in rows[:0:-1]:
        lead, *others = filter(None, cells[row])
        wordy = len(lead.split()) > (1 if lead[0].isalpha() else 3)
        prose = wordy or re.search(r"^[#*※](?!\d)|[:\uff1a]", lead)
        datum = is_datum(lead) or any(is_datum(x) or tidy(x) in STATES for x in others)
        named = top and _first_word(lead) == top and len(lead.split()) < 4
        full = tidy(lead) and len(others) > max(1, filled[rows[0]].sum() / 2)
        if row not in skipped and (not prose or datum or named or full):
            break
        skipped.add(row)
    return sorted(skipped)


def _misfits(grid: Grid, filled: Any, header: int) -> NDArray[np.bool_]:
    """The rows of a text file with too many cells, or with a quotation that swallows rows."""
    width = np.flatnonzero(filled[header])[-1] + 1 if header >= 0 else filled.shape[1]
    wrong = filled[:, width:].any(axis=1) | (~filled[:, width - 1] & (grid.separator in ALIGNED))
    if grid.quoted:
        for i, row in enumerate(grid.cells.tolist()):
            lines = [line for cell in row for line in re.findall(r"\n(.*\d.*)", cell)]
            wrong[i] |= any(line.count(grid.separator) >= width - 1 for line in lines)
    return wrong
