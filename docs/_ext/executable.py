"""Runs each page while it is built.

Every ``>>>`` block runs, in one namespace for the page, and its output is checked.

``.. command:: zdomain ...`` runs the command line and shows what it prints. Each line of the
directive's body must appear in that output, and the exit status must be ``:status:`` (0 unless
given). ``:quiet:`` hides the output.

``.. figure-of:: result`` draws a result's first figure, or the one numbered ``:number:``. The
directive's body is the caption.

``.. blocks-of:: result`` shows a result as the terminal would; ``:explain:`` adds its working.

``.. command-reference::`` shows the help of every command.

A page runs in a scratch folder that holds a copy of ``docs/examples``.
"""

import contextlib
import doctest
import io
import os
import shlex
import shutil
import tempfile
import warnings
from pathlib import Path

import click
from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from zdomain._cli._main import root_command, run

LOGGER = logging.getLogger(__name__)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Step(nodes.General, nodes.Element):
    """Stands for a directive until its turn comes, among the page's examples."""


class Deferred(SphinxDirective):
    required_arguments = 1
    final_argument_whitespace = True
    has_content = True

    def run(self):
        step = Step(kind=self.name, argument=self.arguments[0], body=list(self.content))
        step["options"] = dict(self.options)
        self.set_source_info(step)
        return [step]


class Command(Deferred):
    option_spec = {"status": int, "quiet": directives.flag}  # noqa: RUF012


class FigureOf(Deferred):
    option_spec = {"number": int}  # noqa: RUF012


class BlocksOf(Deferred):
    option_spec = {"explain": directives.flag}  # noqa: RUF012


class CommandReference(SphinxDirective):
    def run(self):
        root = root_command()
        return list(self.sections(click.Context(root, info_name="zdomain", terminal_width=88)))

    def sections(self, context):
        if isinstance(context.command, click.Group):
            for name in context.command.list_commands(context):
                command = context.command.get_command(context, name)
                yield from self.sections(click.Context(command, context, info_name=name))
            return
        path, text = context.command_path, context.get_help()
        listing = nodes.literal_block(text, text, language="text")
        yield nodes.section("", nodes.title(path, path), listing, ids=[nodes.make_id(path)])


def run_command(step):
    line, output = " ".join(step["argument"].split()), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        status = run(shlex.split(line)[1:])
    printed = output.getvalue()
    if status != step["options"].get("status", 0):
        LOGGER.warning("exit status %s from %s\n%s", status, line, printed, location=step)
    for expected in step["body"]:
        if " ".join(expected.split()) not in " ".join(printed.split()):
            LOGGER.warning("%r is missing from:\n%s", expected, printed, location=step)
    text = f"$ {line}\n" + ("" if "quiet" in step["options"] else printed)
    return nodes.literal_block(text, text, language="console")


def draw(app, step, namespace, count):
    import matplotlib.pyplot as plt

    result, number = eval(step["argument"], namespace), step["options"].get("number", 0)
    path = Path(app.doctreedir, "figures", f"{app.env.docname.replace('/', '-')}-{count}.png")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure = result.plot(figure=number)
    figure.savefig(path, dpi=130)
    plt.close(figure)
    uri = "/" + Path(os.path.relpath(path, app.srcdir)).as_posix()
    caption = " ".join(step["body"])
    image = nodes.image(uri=uri, alt=result.figures()[number].title)
    captions = [nodes.caption(caption, caption)] if caption else []
    return nodes.figure("", image, *captions, ids=[f"figure-{count}"])


def run_examples(block, namespace, name):
    test = doctest.DocTestParser().get_doctest(block.rawsource, {}, name, None, block.line or 0)
    test.globs, report = namespace, []
    if doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)[0]:
        LOGGER.warning("".join(report), location=block)


def execute(app, doctree):
    steps = list(doctree.findall(lambda node: isinstance(node, Step | nodes.doctest_block)))
    namespace = {"__name__": "__main__"}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(Path(app.srcdir, "examples"), scratch, dirs_exist_ok=True)
        for count, step in enumerate(steps):
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                if isinstance(step, nodes.doctest_block):
                    run_examples(step, namespace, app.env.docname)
                elif step["kind"] == "command":
                    step.replace_self(run_command(step))
                elif step["kind"] == "figure-of":
                    step.replace_self(draw(app, step, namespace, count))
                else:
                    result = eval(step["argument"], namespace)
                    text = result.render(explain="explain" in step["options"])
                    step.replace_self(nodes.literal_block(text, text, language="text"))


def setup(app):
    os.environ.update(COLUMNS="80", MPLBACKEND="agg")
    app.add_directive("command", Command)
    app.add_directive("figure-of", FigureOf)
    app.add_directive("blocks-of", BlocksOf)
    app.add_directive("command-reference", CommandReference)
    # Before Sphinx collects the page's images.
    app.connect("doctree-read", execute, priority=100)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
