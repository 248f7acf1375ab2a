"""Lay slides out in a wide deck. Type and colour are set in its master, so they can be restyled."""

import copy
import io
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from PIL import Image
from pptx import Presentation
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches, Pt

from .chapter import Slide
from .pictures import EQUATION_PX_PER_PT, INK, drawable, of_equation
from .text import Run, paragraphs, plain, runs

Box = tuple[float, float, float, float]  # left, top, width and height, in inches

LEFT, WIDE = 0.7, 11.93
SECTION: Box = (LEFT, 0.28, WIDE, 0.38)
TITLE: Box = (LEFT, 0.6, WIDE, 1.05)
PICTURE: Box = (LEFT, 1.6, WIDE, 5.1)
BODY: Box = (LEFT, 1.7, WIDE, 5.2)
FOOTNOTE: Box = (LEFT, 6.68, 11.1, 0.68)
NUMBER: Box = (11.83, 6.98, 0.8, 0.38)
EQUATION_NUMBERS: Box = (LEFT, 6.98, 11.1, 0.38)
QUESTION: Box = (LEFT, 0.6, WIDE, 1.95)
OPTIONS: Box = (LEFT, 2.65, WIDE, 2.85)
REASON: Box = (LEFT, 5.55, WIDE, 1.4)
# A tall picture takes the slide's whole height, and its claim stands beside it.
TALL_SECTION: Box = (LEFT, 0.28, 4.5, 0.6)
TALL_TITLE: Box = (LEFT, 0.9, 4.5, 3.7)
TALL_PICTURE: Box = (5.3, 0.3, 7.5, 6.75)
TALL_FOOTNOTE: Box = (LEFT, 4.7, 4.5, 2.4)
# Words stand to the left of a picture, unless it is wide enough to leave room under it.
BESIDE: Box = (LEFT, 1.75, 4.1, 4.85)
BESIDE_PICTURE: Box = (4.9, 1.6, 8.0, 5.05)
UNDER: Box = (LEFT, 5.15, WIDE, 1.5)
UNDER_PICTURE: Box = (LEFT, 1.55, WIDE, 3.55)
BESIDE_TALL: list[Box] = [(LEFT, 0.7, 4.5, 1.75), (LEFT, 2.65, 4.5, 3.55), (LEFT, 6.25, 4.5, 1.1)]
NARROWEST_WIDE = 2.4
WIDEST_TALL = 1.4  # width over height
OPENING: list[Box] = [(LEFT, 1.3, WIDE, 0.55), (LEFT, 1.8, WIDE, 1.6), (LEFT, 3.6, 10.8, 3.2)]
TITLE_PT, OPENING_PT, BODY_PT, SMALLEST_BODY_PT = 28, 48, 24, 16
BULLET = 0.2  # inches that a line of text leaves for one, and a table's entry does not
GAP = 0.2  # inches between a slide's equations, table and text
MARKER = re.compile(r"(?:(?P<bullet>-)|(?P<step>\d+)\.) ")
LIGHT_TABLE = "{3B4B98B0-60AC-42C2-AFA5-B58CD77FA1E5}"  # PowerPoint's Light Style 1, Accent 1
THEME = {"dk1": INK, "dk2": "5A646E", "accent1": "00639B", "accent2": "D55E00", "accent3": "007A59"}
GREY, BLUE, GREEN = MSO_THEME_COLOR.TEXT_2, MSO_THEME_COLOR.ACCENT_1, MSO_THEME_COLOR.ACCENT_3
BASELINE = {"^": "30000", "_": "-25000"}
NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def write_deck(slides: Iterable[Slide], path: Path) -> None:
    deck = _blank_deck()
    for slide in slides:
        _add(deck, slide)
    _list_notes_master(deck)
    properties = deck.core_properties
    properties.title = deck.slides[0].shapes.title.text
    properties.author = properties.last_modified_by = "The Laserlife contributors"
    properties.comments, properties.language = "", "en-GB"
    deck.save(path)


def _list_notes_master(deck: Any) -> None:
    """python-pptx adds the master without listing it, and Keynote is reported to need the list."""
    link = deck.part.relate_to(deck.notes_master.part, RELATIONSHIP_TYPE.NOTES_MASTER)
    entry = f'<p:notesMasterId r:id="{link}"/>'
    listed = f"<p:notesMasterIdLst {nsdecls('p', 'r')}>{entry}</p:notesMasterIdLst>"
    deck.element.sldMasterIdLst.addnext(parse_xml(listed))


def _blank_deck() -> Any:
    """Widen and restyle python-pptx's own template, and keep three of its layouts."""
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = 12_192_000, 6_858_000  # 16 : 9
    deck.element.sldSz.attrib.pop("type", None)
    for layout in list(deck.slide_layouts):
        if layout.name not in ("Title Slide", "Title and Content", "Title Only"):
            deck.slide_layouts.remove(layout)
    master = deck.slide_master
    title, body, date, footer, number = master.placeholders
    places = [TITLE, BODY, (LEFT, *NUMBER[1:]), (3.7, NUMBER[1], 6, NUMBER[3]), NUMBER]
    for shape, box in zip([title, body, date, footer, number], places, strict=True):
        _place(shape, box)
    title.element.txBody.bodyPr.set("anchor", "t")
    _set(master, "p:txStyles/p:titleStyle/a:lvl1pPr", algn="l")
    _set(master, "p:txStyles/p:titleStyle/a:lvl1pPr/a:defRPr", sz=f"{TITLE_PT}00", b="1")
    _set(master, "p:txStyles/p:bodyStyle/a:lvl1pPr/a:defRPr", sz=f"{BODY_PT}00")
    _set(master, "p:txStyles/p:bodyStyle/a:lvl1pPr/a:spcBef/a:spcPct", val="60000")
    opening = deck.slide_layouts[0]
    for shape, box in zip(opening.placeholders, OPENING[1:], strict=False):
        _place(shape, box)
    _set(opening, ".//a:lstStyle/a:lvl1pPr[@algn='ctr']", algn="l")
    _set(opening, ".//a:lstStyle/a:lvl1pPr//a:tint", val="100000")
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    xml = theme.blob.decode().replace('typeface="Calibri"', 'typeface="Arial"')
    for name, colour in THEME.items():
        xml = re.sub(rf"(?s)(<a:{name}>).*?(</a:{name}>)", rf'\1<a:srgbClr val="{colour}"/>\2', xml)
    theme.blob = xml.encode()
    return deck


def _set(page: Any, path: str, **attributes: str) -> None:
    for element in page.element.xpath(path):
        element.attrib.update(attributes)


def _place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Inches, box)


def _add(deck: Any, slide: Slide) -> None:
    has_text = slide.lines or slide.key
    layout = deck.slide_layouts[0 if slide.kind == "title" else 1 if has_text else 2]
    page = deck.slides.add_slide(layout)
    title, section = page.shapes.title, SECTION
    if slide.kind == "title":
        _write(page.placeholders[1], [runs(line) for line in slide.lines], BODY_PT)
    elif slide.kind in ("question", "answer"):
        _place(title, QUESTION)
        _place(page.placeholders[1], OPTIONS)
        _options(page.placeholders[1], [runs(line) for line in slide.lines], slide.right)
        _text_box(page, "Reason", slide.footnote, REASON, size=20, colour=GREEN)
    elif slide.kind == "figure":
        section = _figure(page, slide)
    else:
        _stack(page, slide)
    if slide.kind == "title":
        _write(title, [runs(slide.title)], OPENING_PT)
        _text_box(page, "Chapter", slide.section, OPENING[0], size=22, colour=BLUE)
    else:
        _write(title, [runs(slide.title)], TITLE_PT, inherited=True)
        _text_box(page, "Section", slide.section, section, size=14, colour=BLUE)
        page.shapes.element.append(number := copy.deepcopy(list(layout.placeholders)[-1].element))
        number.nvSpPr.cNvPr.id = max(shape.shape_id for shape in page.shapes) + 1
    notes = (plain(line) for note in slide.notes for line in paragraphs(note))
    page.notes_slide.notes_text_frame.text = NOT_IN_XML.sub("", "\n\n".join(notes))


def _figure(page: Any, slide: Slide) -> Box:
    """Lay out a figure with its words, and return the place that is left for the section's name."""
    across, down = Image.open(io.BytesIO(slide.picture)).size
    has_text, section, footnote = slide.lines or slide.key, SECTION, FOOTNOTE
    if across < WIDEST_TALL * down:
        title, words, footnote = BESIDE_TALL if has_text else (TALL_TITLE, BODY, TALL_FOOTNOTE)
        section, room = TALL_SECTION, TALL_PICTURE
        _place(page.shapes.title, title)
    elif across < NARROWEST_WIDE * down:
        words, room = BESIDE, BESIDE_PICTURE if has_text else PICTURE
    else:
        words, room = UNDER, UNDER_PICTURE if has_text else PICTURE
    _picture(page, slide.picture, room, name="Figure", alt=plain(runs(slide.alt)))
    _text_box(page, "Source", slide.footnote, footnote, size=14, colour=GREY)
    _body(page, slide, words, 20)
    return section


def _stack(page: Any, slide: Slide) -> None:
    """The equations, the table and then the text, in the largest type that leaves room for all."""
    left, top, width, height = BODY
    bottom = top + height
    for latex in slide.equations:
        picture = of_equation(latex)
        across, down = Image.open(io.BytesIO(picture)).size
        high = down * min(width / across, 1 / (72 * EQUATION_PX_PER_PT))
        _picture(page, picture, (left, top, width, high), name="Equation", alt=drawable(latex))
        top += high + GAP
    for size in range(BODY_PT, SMALLEST_BODY_PT - 1, -1):
        _, heights = _table_sizes(slide.table, size - 2)
        below = top + sum(heights) + (GAP if slide.table else 0)
        if below + _height(_lines(slide), width, size) <= bottom + 0.01:
            break
    else:
        raise ValueError(f"A slide holds too much to read. Cut or split it: {slide.title!r}")
    if slide.table:
        _table(page, slide.table, top=top, size=size - 2)
    _body(page, slide, (left, below, width, bottom + 0.02 - below), size)
    _text_box(page, "Source", slide.footnote, EQUATION_NUMBERS, size=14, colour=GREY)


def _lines(slide: Slide) -> list[list[Run]]:
    bare = [line[found.end() :] if (found := MARKER.match(line)) else line for line in slide.lines]
    return [runs(line) for line in bare + slide.key]


def _body(page: Any, slide: Slide, box: Box, largest: int) -> None:
    """Bullets, numbered steps and plain lines, and then the key to the symbols in grey."""
    if not (lines := _lines(slide)):
        return
    if _height(lines, box[2], SMALLEST_BODY_PT) > box[3]:
        raise ValueError(f"A slide holds too much to read. Cut or split it: {slide.title!r}")
    _place(shape := page.placeholders[1], box)
    _write(shape, lines, largest, inherited=largest == BODY_PT)
    written, first_step = shape.text_frame.paragraphs, ""
    for place, line in enumerate(slide.lines):
        if not (marker := MARKER.match(line)):
            _mark(shape, place, "buNone", 0)
        elif marker["step"]:
            first_step = first_step or marker["step"]
            _mark(shape, place, f'buAutoNum type="arabicPeriod" startAt="{first_step}"', 0.5)
    for place in range(len(slide.lines), len(written)):
        _mark(shape, place, "buNone", 0)
        _colour(written[place], GREY)


def _mark(shape: Any, paragraph: int, element: str, indent: float) -> None:
    style = shape.element.xpath(".//a:p")[paragraph].get_or_add_pPr()
    style.attrib.update({"marL": str(Inches(indent)), "indent": str(-Inches(indent))})
    style.append(parse_xml(f"<a:{element} {nsdecls('a')}/>"))


def _table_sizes(table: list[list[str]], size: int) -> tuple[list[float], list[float]]:
    """Each column's width and each row's height. Only long entries are wrapped."""
    entries = [[runs(entry) for entry in row] for row in table]
    letters = [max(map(_length, column)) for column in zip(*entries, strict=True)]
    widths = [0.45 + 0.58 * count * size / 72 for count in letters]
    while sum(widths) > WIDE:
        widths[widths.index(max(widths))] -= 0.05
    heights = [
        0.04
        + max(
            _height([entry], wide + BULLET, size) for entry, wide in zip(row, widths, strict=True)
        )
        for row in entries
    ]
    return widths, heights


def _table(page: Any, rows: list[list[str]], *, top: float, size: int) -> None:
    widths, heights = _table_sizes(rows, size)
    box = LEFT + (WIDE - sum(widths)) / 2, top, sum(widths), sum(heights)
    shape = page.shapes.add_table(len(rows), len(widths), *map(Inches, box))
    shape.element.xpath(".//a:tableStyleId")[0].text = LIGHT_TABLE
    table = shape.table
    for row, high in zip(table.rows, heights, strict=True):
        row.height = Inches(high)
    for across, column in enumerate(zip(*rows, strict=True)):
        table.columns[across].width = Inches(widths[across])
        short = all(_length(runs(entry)) < 18 for entry in column[1:])
        numbers = across and short and any(re.match(r"[−×± ]*\d", entry) for entry in column[1:])
        for down, entry in enumerate(column):
            cell = table.cell(down, across)
            if across and not numbers:  # words keep clear of the numbers to their left
                cell.margin_left = Inches(0.25)
            cell.vertical_anchor, paragraph = MSO_ANCHOR.MIDDLE, cell.text_frame.paragraphs[0]
            _fill(paragraph, [run._replace(bold=run.bold or not down) for run in runs(entry)], size)
            paragraph.font.size = Pt(size)
            paragraph.alignment = PP_ALIGN.RIGHT if numbers else PP_ALIGN.LEFT
            if not down:
                _colour(paragraph, BLUE)
    _set_scripts(shape, [runs(entry) for row in rows for entry in row])


def _length(line: list[Run]) -> int:
    return sum(len(run.text) for run in line)


def _height(lines: list[list[Run]], width: float, size: int) -> float:
    """The inches that the text should need. An average letter is 0.54 of its size wide."""
    letters = max(72 * width - 30, size) / (0.54 * size)
    rows = sum(math.ceil(_length(line) / letters) for line in lines)
    return ((1.2 * rows + 0.7 * (len(lines) - 1)) * size + 7) / 72 if lines else 0


def _write(shape: Any, lines: list[list[Run]], largest: int, *, inherited: bool = False) -> None:
    """Fill a shape. Where the master's size is ``largest`` and fits, the text keeps that size."""
    frame, width, height = shape.text_frame, shape.width.inches, shape.height.inches
    size = next((x for x in range(largest, 11, -1) if _height(lines, width, x) <= height), 11)
    for place, line in enumerate(lines):
        paragraph = frame.add_paragraph() if place else frame.paragraphs[0]
        _fill(paragraph, line, None if inherited and size == largest else size)
    _set_scripts(shape, lines)


def _fill(paragraph: Any, line: list[Run], size: int | None) -> None:
    for piece in line:
        run = paragraph.add_run()
        run.text = NOT_IN_XML.sub("", piece.text)
        run.font.bold, run.font.italic = piece.bold or None, piece.italic or None
        run.font.size = size and Pt(size)


def _set_scripts(shape: Any, lines: list[list[Run]]) -> None:
    """Raise and lower the runs of a filled shape, which python-pptx has no property for."""
    pieces = [piece for line in lines for piece in line]
    for piece, style in zip(pieces, shape.element.xpath(".//a:r/a:rPr"), strict=True):
        if piece.script:
            style.set("baseline", BASELINE[piece.script])


def _colour(paragraph: Any, colour: MSO_THEME_COLOR) -> None:
    for run in paragraph.runs:
        run.font.color.theme_color = colour


def _text_box(
    page: Any, name: str, text: str, box: Box, *, size: int, colour: MSO_THEME_COLOR
) -> None:
    if text:
        shape = page.shapes.add_textbox(*map(Inches, box))
        shape.name, shape.text_frame.word_wrap = name, True
        _write(shape, [runs(text)], size)
        _colour(shape.text_frame.paragraphs[0], colour)


def _options(shape: Any, lines: list[list[Run]], right: int | None) -> None:
    if right is not None:
        lines[right] = [run._replace(bold=True) for run in lines[right]]
    _write(shape, lines, BODY_PT, inherited=True)
    for place, paragraph in enumerate(shape.text_frame.paragraphs):
        _mark(shape, place, 'buAutoNum type="alphaUcPeriod"', 0.6)
        if right is not None:
            _colour(paragraph, GREEN if place == right else GREY)


def _picture(page: Any, png: bytes, room: Box, *, name: str, alt: str) -> None:
    """Centre the picture, as large as fits."""
    left, top, width, height = room
    across, down = Image.open(io.BytesIO(png)).size
    scale = min(width / across, height / down)
    corner = left + (width - across * scale) / 2, top + (height - down * scale) / 2
    box = (*corner, across * scale, down * scale)
    picture = page.shapes.add_picture(io.BytesIO(png), *map(Inches, box))
    picture.name = name
    picture.element.nvPicPr.cNvPr.set("descr", NOT_IN_XML.sub("", alt))
