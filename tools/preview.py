"""Build one page of the book by itself, weigh it and, if asked, photograph it.

The page need not be in the contents, and its links to other pages are not checked. A notebook is
run again only if its code or the package has changed. Everything goes to _build/preview/NAME/.
"""

import argparse
import hashlib
import io
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat
import yaml
from jupyter_book.sphinx import build_sphinx
from PIL import Image

from .browser import ROOT, NoBrowserError, chromium, gzipped_bytes, visit
from .execute import execute

VIEWS = ("figures", "light", "dark", "phone")
SLICE_PX = 1500
BOXES = """selector => [...document.querySelectorAll(selector)].map(element => {
    const box = element.getBoundingClientRect();
    return [box.left - 12, box.top + scrollY, box.right + 12, box.bottom + scrollY + 16];
})"""


def run(source: Path, target: Path, folder: Path) -> None:
    """Write the notebook with its outputs, which are the last run's if nothing has changed."""
    notebook = nbformat.read(source, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    digest = hashlib.sha256(repr([cell.source for cell in code]).encode())
    for path in sorted([*ROOT.glob("laserlife_helpers/**/*.*"), *ROOT.glob("data/**/*.*")]):
        digest.update(b"" if path.suffix == ".pyc" else path.read_bytes())
    result = folder / f"run-{digest.hexdigest()[:12]}.ipynb"
    if result.exists():
        print("The code is unchanged, so the last run's outputs are used.")
    else:
        for old in folder.glob("run-*"):
            old.unlink()
        if failure := execute(source, result):
            result.unlink()
            sys.exit(failure)
        print(f"CPU time: {sum(os.times()[2:4]):.1f} s, with the start of Python")
    ran = [cell for cell in nbformat.read(result, as_version=4).cells if cell.cell_type == "code"]
    for cell, done in zip(code, ran, strict=True):
        cell.update(outputs=done.outputs, execution_count=done.execution_count)
    nbformat.write(notebook, target)


def build(source: Path, folder: Path) -> Path:
    """Build a book of this one page, and return the page."""
    page, book = source.relative_to(ROOT), folder / "source"
    shutil.rmtree(book, ignore_errors=True)
    (book / page).parent.mkdir(parents=True)
    for shared in ("tools/static", "book/drawings"):
        if (ROOT / shared).exists():
            shutil.copytree(ROOT / shared, book / shared)
    if source.suffix == ".ipynb":
        run(source, book / page, folder)
    else:
        shutil.copy(source, book / page)
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["sphinx"]["local_extensions"] = dict.fromkeys(
        ["tools.figures", "tools.search", "tools.sphinx_extension"], str(ROOT)
    )
    config["sphinx"]["config"]["suppress_warnings"] = ["myst.xref_missing"]
    (book / "_config.yml").write_text(yaml.safe_dump(config))
    (book / "_toc.yml").write_text(f"format: jb-book\nroot: {page.with_suffix('').as_posix()}\n")
    failure = build_sphinx(
        book,
        folder / "html",
        doctreedir=folder / "doctrees",
        path_config=str(book / "_config.yml"),
        confoverrides={"external_toc_path": str(book / "_toc.yml"), "latex_individualpages": False},
        noconfig=True,
        freshenv=True,
        quiet=True,
    )
    if failure:
        sys.exit(f"The page could not be built: {failure}")
    return folder / "html" / page.with_suffix(".html")


def save_sheets(pieces: Sequence[Image.Image], across: int, stem: Path) -> None:
    """Stack the pieces in columns no taller than a slice, and save ``across`` columns a sheet."""
    columns: list[list[Image.Image]] = []
    for piece in pieces:
        if not columns or sum(one.height for one in columns[-1]) + piece.height > SLICE_PX:
            columns.append([])
        columns[-1].append(piece)
    for first in range(0, len(columns), across):
        chosen, width = columns[first : first + across], max(one.width for one in pieces) + 8
        height = max(sum(one.height for one in column) for column in chosen)
        sheet = Image.new("RGB", (width * len(chosen), height), "grey")
        for place, column in enumerate(chosen):
            for row, piece in enumerate(column):
                sheet.paste(piece, (place * width, sum(one.height for one in column[:row])))
        sheet.save(path := f"{stem}-{first // across + 1}.png", compress_level=1)
        print(path)


def photograph(html: Path, views: Sequence[str], folder: Path) -> None:
    with chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(300_000)
        visit(page, html.as_uri())
        for view in views:
            for old in folder.glob(f"{view}-*.png"):
                old.unlink()
            page.set_viewport_size({"width": 390 if view == "phone" else 1400, "height": 900})
            theme = "dark" if view == "dark" else "light"
            page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
            whole = Image.open(io.BytesIO(page.screenshot(full_page=True, animations="disabled")))
            boxes = page.evaluate(BOXES, "figure" if view == "figures" else "article.bd-article")
            if view != "figures":
                [(left, _, right, end)] = boxes
                left, right = (0, whole.width) if view == "phone" else (left, right)
                tops = range(0, int(end), SLICE_PX)
                boxes = [(left, top, right, min(top + SLICE_PX, end)) for top in tops]
            pieces = [whole.crop(box) for box in boxes]
            save_sheets(pieces, 4 if view == "phone" else 2, folder / view)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.preview", description=__doc__)
    parser.add_argument("page", type=Path, help="a notebook or a Markdown file in book/")
    parser.add_argument(
        "--shots", nargs="+", choices=VIEWS, default=[], help="'figures' shows the figures alone"
    )
    arguments = parser.parse_args()
    source = arguments.page.resolve()
    if not source.is_file() or not source.is_relative_to(ROOT / "book"):
        parser.error(f"{arguments.page} is not a file in {ROOT / 'book'}")
    folder = ROOT / "_build" / "preview" / source.stem
    shutil.rmtree(folder / "html" / "_images", ignore_errors=True)
    html = build(source, folder)
    files = [html, *(folder / "html").glob("_images/*.svg")]
    weight = sum(map(gzipped_bytes, files))
    print(f"{html}\nWeight: {weight / 1e6:.2f} MB gzipped, without the theme and MathJax")
    if arguments.shots:
        try:
            photograph(html, arguments.shots, folder)
        except NoBrowserError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
