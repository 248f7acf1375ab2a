"""The form for a table, driven in a real JupyterLab. The counts are by eye."""

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from tools.browser import run_in_jupyterlab

TABLE = "Alter;<b>Stand</b>;Lot\n410;1;7\n760;1;7\n900;1;8\n2000;0;8\n"
KERNEL = {"name": "python3", "display_name": "Python 3"}


def test_a_file_is_uploaded_and_its_roles_and_codes_are_chosen(browser, tmp_path):
    cell = new_code_cell("import laserlife_helpers as ll\nll.TableForm()")
    notebook = new_notebook(cells=[cell], metadata={"kernelspec": KERNEL})
    nbformat.write(notebook, tmp_path / "form.ipynb")
    (tmp_path / "my test.csv").write_text(TABLE)
    page = browser.new_page(viewport={"width": 1100, "height": 900})
    page.set_default_timeout(120_000)
    with run_in_jupyterlab(page, tmp_path / "form.ipynb"):
        form = page.locator(".ll-form")
        with page.expect_file_chooser() as chooser:
            form.get_by_role("button", name="Upload a table").click()
        chooser.value.set_files(tmp_path / "my test.csv")
        form.get_by_text("<b>Stand</b>").first.wait_for()  # as text, and not as markup
        form.locator("select").nth(1).select_option(label="time")
        (unclear := form.get_by_text("do not say what is in '<b>Stand</b>'")).wait_for()
        form.locator("select").nth(2).select_option(label="status")
        unclear.wait_for(state="detached")
        form.get_by_text("may mean failed or survived").wait_for()
        form.locator(".widget-hbox", has_text="3 failures among 4").get_by_role("button").click()
        form.get_by_text("4 units: 3 failures, 1 survivor").wait_for()
        form.get_by_text("laserlife fit 'my test.csv' --column Alter=time").wait_for()
