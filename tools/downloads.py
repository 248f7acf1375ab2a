"""Put the notebooks, the slides and the PDF into the built site, and link to those that exist.

Usage: python -m tools.downloads

The links are added after the build, because the PDF is printed from the finished site.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from laserlife_helpers._course.chapters import render_book

from .browser import NO_SITE, ROOT, SITE
from .slides.build import CHAPTERS, deck_path

PAGE = "book/reference/downloads.html"
NOTEBOOKS, SLIDES, PDF = "laserlife-notebooks.zip", "laserlife-slides.zip", "laserlife.pdf"
# Each file's link goes under the heading with this id.
SECTIONS = {NOTEBOOKS: "the-notebooks", SLIDES: "the-slides", PDF: "the-pdf"}
OFFER = re.compile(r'<p class="offer">.*?</p>')
READ_ME = """\
Laserlife: the chapters as Jupyter notebooks

With Python 3.11 or later, open a terminal in this folder and run

    python -m pip install -r requirements.txt
    python -m jupyterlab {first}

Only the first command needs the internet. A notebook opens without its figures: in
JupyterLab's menu choose Run, then Run All Cells. Do that each time you open one.

If pip says that the environment is externally managed, make one of your own first:

    python -m venv .venv
    source .venv/bin/activate       (on Windows: .venv\\Scripts\\activate)

01-...ipynb       the chapters, with their solutions; run their commands in this folder
reference/        the glossary, the notation and the manual
drawings/         the pictures that the chapters show
data/             the papers' tables and templates for your own data; see its README.md
{wheel}
                  the package and the `laserlife` command, which requirements.txt installs
constraints.txt   the versions that the book was built with: to install exactly those,
                  add `-c constraints.txt` to the pip command
"""


def write_notebooks(target: Path, root: Path = ROOT) -> None:
    """Zip all that a reader needs to run the book in ``root`` without its repository."""
    chapters = render_book(root / "book", student=False)
    with TemporaryDirectory() as temporary:
        folder = Path(temporary, "laserlife")
        build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", "-d", str(folder)]
        subprocess.run(build, cwd=root, check=True, stdout=subprocess.DEVNULL)
        [wheel] = folder.glob("*.whl")
        texts = {
            "README.txt": READ_ME.format(first=next(iter(chapters)), wheel=wheel.name),
            "requirements.txt": f"./{wheel.name}[lab]\n",
            **chapters,
        }
        for name, text in texts.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        shutil.copytree(root / "data", folder / "data")
        for name in ("LICENSE", "constraints.txt"):
            shutil.copy(root / name, folder)
        shutil.make_archive(str(target.with_suffix("")), "zip", temporary, folder.name)


def write_slides(target: Path) -> None:
    with ZipFile(target, "w", ZIP_DEFLATED) as archive:
        archive.write(ROOT / "LICENSE", "laserlife-slides/LICENSE")
        for deck in map(deck_path, CHAPTERS):
            archive.write(deck, f"laserlife-slides/{deck.name}")


def with_links(html: str, sizes: Mapping[str, int]) -> str:
    """The page, with a link to each file in ``sizes``, which are in bytes, and to no other."""
    html = OFFER.sub("", html)
    for name, size in sizes.items():
        link = f'<a class="reference download" href="../../downloads/{name}" download>{name}</a>'
        offer = f'<p class="offer"><strong>Download {link}</strong> ({size / 1e6:.1f} MB)</p>'
        heading = rf'(?s)<section id="{SECTIONS[name]}">.*?</h2>'
        html, found = re.subn(heading, rf"\g<0>{offer}", html, count=1)
        if not found:
            raise LookupError(f"{PAGE} has no heading with the id {SECTIONS[name]!r}.")
    return html


def publish(site: Path) -> list[str]:
    """Fill the site's folder of downloads afresh, and return the names of its files."""
    folder, pdf = site / "downloads", site.parent / PDF
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    write_notebooks(folder / NOTEBOOKS)
    if all(deck_path(name).exists() for name in CHAPTERS):
        write_slides(folder / SLIDES)
    # A PDF that is older than the site was printed from other text.
    if pdf.exists() and pdf.stat().st_mtime >= (site / "book/index.html").stat().st_mtime:
        shutil.copy(pdf, folder)
    sizes = {path.name: path.stat().st_size for path in sorted(folder.iterdir())}
    page = site / PAGE
    page.write_text(with_links(page.read_text(encoding="utf-8"), sizes), encoding="utf-8")
    return list(sizes)


if __name__ == "__main__":
    if not (SITE / PAGE).exists():
        sys.exit(NO_SITE)
    print(f"The site offers {', '.join(publish(SITE))}")
