"""index.html and README.md: one outline, in two templates."""

import re
from collections import Counter
from urllib.parse import quote

import jinja2

from rflcs_experiments.report.folder import SIGNATURE
from rflcs_experiments.report.outline import Overview, Section
from rflcs_plots import escape
from rflcs_plots.tables import FORMATS
from rflcs_plots.tables.formats import markdown_body

_MOST_ERRORS = 100
_KEY = (
    "In the figures, a hollow marker has unfinished runs: those that hit the time limit count with "
    "what they had reached, and those without a result are left out. Legends are in the order in "
    "which the curves end."
)


def render_page(
    page: str, overview: Overview, errors: list[str], warnings: list[str], sections: list[Section]
) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=page.endswith(".html"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "md": escape.markdown,
        "md_table": markdown_body,
        "one_line": escape.one_line,
        "url": quote,
    }
    if len(errors) > _MOST_ERRORS:
        errors = [*errors[:_MOST_ERRORS], f"And {len(errors) - _MOST_ERRORS:,} more."]
    anchors = _anchors([overview.title, *(section.title for section in sections)])[1:]
    text = environment.get_template(f"{page}.jinja").render(
        signature=SIGNATURE,
        overview=overview,
        key=_KEY,
        errors=errors,
        warnings=warnings,
        sections=list(zip(anchors, sections, strict=True)),
        table_formats=list(FORMATS),
    )
    return (text.rstrip() + "\n").encode(errors="replace")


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
