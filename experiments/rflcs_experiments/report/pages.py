"""The pages of a report: one outline, in HTML and in Markdown."""

import re
from collections import Counter
from functools import cache
from itertools import product
from urllib.parse import quote

import jinja2

from rflcs_experiments.report.folder import SIGNATURE
from rflcs_experiments.report.layout import featured_figures, featured_tables
from rflcs_experiments.report.outline import Overview, Page
from rflcs_plots import escape
from rflcs_plots.tables import formats_of
from rflcs_plots.tables.formats import markdown_body
from rflcs_plots.tables.table import Block

FIRST_PAGES = {"html": "index.html", "md": "README.md"}

_MOST_ERRORS = 100
_PROSE_CHARACTERS = 60  # a table with a longer cell is stacked on a narrow screen


def render_pages(
    overview: Overview, first: Page, others: list[Page], homes: dict[str, str], data: list[str]
) -> dict[str, bytes]:
    """By path. `homes` names the first page in each format, and `data` the CSV files beside it."""
    if (more := len(overview.errors) - _MOST_ERRORS) > 0:
        shown = [*overview.errors[:_MOST_ERRORS], f"And {more:,} more."]
        overview = overview._replace(errors=shown)
    shared = {
        "signature": SIGNATURE,
        "overview": overview,
        "data": data,
        "others": others,
        "figure_rows": featured_figures(others),
        "tables": featured_tables(others),
    }
    files = {}
    for (kind, home), page in product(homes.items(), (first, *others)):
        anchors = _anchors([page.title, *(section.title for section in page.sections)])[1:]
        template, path = ("section", f"pages/{page.name}.{kind}") if page.name else ("first", home)
        text = (
            _environment(kind)
            .get_template(f"{template}.{kind}.jinja")
            .render(
                shared,
                page=page,
                sections=list(zip(anchors, page.sections, strict=True)),
                root="../" if page.name else "",
                home=home,
            )
        )
        files[path] = (text.rstrip() + "\n").encode(errors="replace")
    return files


@cache
def _environment(kind: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=kind == "html",
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "md": escape.markdown,
        "md_table": markdown_body,
        "one_line": escape.one_line,
        "url": quote,
        "formats": formats_of,
        "is_prose": _is_prose,
    }
    return environment


def _is_prose(block: Block) -> bool:
    return any(len(cell) > _PROSE_CHARACTERS for row in block.rows for cell in row)


def _anchors(titles: list[str]) -> list[str]:
    """The anchors that git hosts give to these headings.

    >>> _anchors(["5.6: Branch-and-cut (GLPK)", "Times", "Times"])
    ['56-branch-and-cut-glpk', 'times', 'times-1']
    """
    seen: Counter[str] = Counter()
    anchors = []
    for title in titles:
        anchor = re.sub(r"[^\w -]", "", escape.one_line(title).lower()).replace(" ", "-")
        anchors.append(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return anchors
