"""A table as LaTeX floats."""

from collections.abc import Iterator

from rflcs_plots.escape import latex
from rflcs_plots.tables.table import Block, Table

_PAGE_ROWS = 38
_BLOCK_OVERHEAD = 4  # rows' worth of rules and headers
_LONG_TEXT = 40


def to_latex(table: Table) -> str:
    """A block wider than the page shrinks to fit, and a long table goes on in further floats."""
    pages = list(_pages(table.blocks()))
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for at, page in enumerate(pages):
        title = latex(table.title + (" (continued)" if at else ""))
        lines += [
            *([r"\clearpage\addtocounter{table}{-1}"] if at else []),
            r"\begin{table}[htbp]",
            r"\centering\small",
            rf"\caption{{{title}}}",
            *(line for block in page for line in _tabular(block)),
            rf"\parbox{{\linewidth}}{{\footnotesize {latex(' '.join(table.notes))}}}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _pages(blocks: list[Block]) -> Iterator[list[Block]]:
    page: list[Block] = []
    for block in blocks:
        longest = max((len(cell) for row in block.rows for cell in row), default=0)
        step = max(1, _PAGE_ROWS // (1 + longest // (2 * _LONG_TEXT)))
        for start in range(0, len(block.rows) or 1, step):
            part = block._replace(rows=block.rows[start : start + step])
            height = sum(len(other.rows) + _BLOCK_OVERHEAD for other in page)
            if page and (start or height + len(part.rows) > _PAGE_ROWS):
                yield page
                page = []
            page.append(part)
    yield page


def _tabular(block: Block) -> list[str]:
    rows = [" & ".join(map(latex, row)) + r" \\" for row in (block.headers, *block.rows)]
    heading = rf"\multicolumn{{{len(block.headers)}}}{{c}}{{{latex(block.heading)}}} \\"
    formats = "".join(_column_format(block, at) for at in range(len(block.headers)))
    return [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{formats}}}",
        r"\toprule",
        *([heading] if block.heading else []),
        rows[0],
        r"\midrule",
        *rows[1:],
        r"\bottomrule",
        r"\end{tabular}}\par\medskip",
    ]


def _column_format(block: Block, at: int) -> str:
    if not block.is_text[at]:
        return "r"
    return "p{8cm}" if any(len(row[at]) > _LONG_TEXT for row in block.rows) else "l"
