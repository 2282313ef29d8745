"""The formats that the kernel itself reads and writes, registered as any plugin's are."""

from zdomain._files._json_plant import read_json
from zdomain._files._saving import write_loop
from zdomain._plugins._loading import hookimpl
from zdomain._plugins._offerings import Reader, Writer
from zdomain._results._plain import write_json
from zdomain._results._terminal import write_text


@hookimpl
def zdomain_readers() -> list[Reader]:
    return [Reader("json", read_json, (".json",))]


@hookimpl
def zdomain_writers() -> list[Writer]:
    return [
        Writer("text", write_text, (".txt",)),
        Writer("json", write_json, (".json",)),
        Writer("toml", write_loop, (".toml",)),
    ]
