"""What the plugin registers."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import zdomain as zd
from zdomain_realization._c_export._export import c_files, export, export_c, write_c
from zdomain_realization._quantization._fewest_bits import fewest_bits
from zdomain_realization._quantization._noise import quantization_noise
from zdomain_realization._quantization._quantizer import quantizer
from zdomain_realization._quantization._recommend import recommend
from zdomain_realization._quantization._simulation import simulate_rounded
from zdomain_realization._quantization._word_length import word_length
from zdomain_realization._realization import realize
from zdomain_realization._running._loop_runner import start


def _on_loop(function: Callable[..., zd.Result]) -> Callable[..., zd.Result]:
    """Return the function with a loop as its subject, so that its command reads a loop file.

    One that has ``dt`` can also be given a controller alone.
    """

    @functools.wraps(function)
    def command(loop: zd.Loop, **options: Any) -> zd.Result:
        return function(loop, **options)

    first, *rest = inspect.signature(function).parameters.values()
    options = [p.replace(kind=p.KEYWORD_ONLY) for p in rest]
    subject = zd.Loop | zd.Controller if any(p.name == "dt" for p in rest) else zd.Loop
    kept = [first.replace(name="loop", annotation=subject), *options]
    vars(command)["__signature__"] = inspect.Signature(kept)
    return command


@zd.hookimpl
def zdomain_commands() -> list[zd.Command]:
    return [
        zd.Command("export", _on_loop(export), format="c"),
        zd.Command("realization code", export, format="c"),
        zd.Command("realization show", realize),
        zd.Command("realization show-loop", _on_loop(realize)),
        zd.Command("realization word-length", _on_loop(word_length)),
        zd.Command("realization recommend", _on_loop(recommend)),
        zd.Command("realization fewest-bits", _on_loop(fewest_bits)),
        zd.Command("realization quantizer", quantizer),
        zd.Command("realization noise", _on_loop(quantization_noise)),
        zd.Command("realization simulate", simulate_rounded),
        zd.Command("realization simulate-loop", _on_loop(simulate_rounded)),
    ]


@zd.hookimpl
def zdomain_writers() -> list[zd.Writer]:
    return [zd.Writer("c", write_c, (".c", ".h"), files=c_files)]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [zd.Service("export_c", export_c), zd.Service("runner", start)]
