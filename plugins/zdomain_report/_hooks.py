"""What the plugin registers."""

import zdomain as zd
from zdomain_report._images import draw, write_png, write_svg
from zdomain_report._writers._html import write_html
from zdomain_report._writers._latex import write_latex
from zdomain_report._writers._markdown import write_markdown


@zd.hookimpl
def zdomain_writers() -> list[zd.Writer]:
    return [
        zd.Writer("html", write_html, (".html", ".htm")),
        zd.Writer("markdown", write_markdown, (".md",)),
        zd.Writer("latex", write_latex, (".tex",)),
        zd.Writer("png", write_png, (".png",)),
        zd.Writer("svg", write_svg, (".svg",)),
    ]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [zd.Service("draw", draw)]
