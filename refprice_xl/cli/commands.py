"""The commands that compute, as the worker runs them."""

import base64
from collections.abc import Iterator, Mapping
from typing import Any

from ..basics.errors import Infeasible
from ..basics.input_guard import guarding
from ..basics.names import PUBLISHED_FILES
from ..hosts.worker.channel import Channel
from .networks import find_network
from .reply import INFEASIBLE, Reply, as_json, said


def _command(channel: Channel, given: Mapping[str, Any]) -> Reply:
    """Each loads only the code that it needs."""
    if given["command"] in ("solve", "evaluate"):
        return find_network(channel, given)
    if given["command"] in ("prices", "index"):
        from .prices import find_prices, list_files

        return (find_prices if given["command"] == "prices" else list_files)(channel, given)
    from .others import carry_out

    return carry_out(channel, given)


def _texts_in(value: object) -> Iterator[str]:
    """Whatever in the arguments could name a file, down to each value of NAME=V1,V2."""
    if isinstance(value, str):
        yield value
        if "=" in value:
            yield from map(str.strip, value.partition("=")[2].split(","))
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(part)


def run(channel: Channel, **given: Any) -> dict[str, Any]:
    try:
        inside = PUBLISHED_FILES if given["command"] == "publish" else ()
        with guarding(given["out"], _texts_in(given | {"out": None}), inside):
            reply = _command(channel, given)
    except Infeasible as error:
        blanks = dict.fromkeys(("objective", "bound", "gap", "payer_cost", "member_cost", "savings", "exempt_count"))
        blanks |= dict.fromkeys(("baseline_cost", "solve_seconds"))
        text = as_json(error.as_json() | blanks | {"providers": []}) if given.get("json") else ""
        reply = Reply(text, [*said((), error.warnings), error.message], code=INFEASIBLE)
    files = {name: base64.b64encode(content).decode() for name, content in reply.files.items()}
    return vars(reply) | {"file": base64.b64encode(reply.file).decode(), "files": files}
