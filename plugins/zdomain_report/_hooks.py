"""What the plugin registers."""

import zdomain as zd
from zdomain_report._images import draw, write_png, write_svg


@zd.hookimpl
def zdomain_writers() -> list[zd.Writer]:
    return [zd.Writer("png", write_png, (".png",)), zd.Writer("svg", write_svg, (".svg",))]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [zd.Service("draw", draw)]
