"""The available components, described from their own signatures and docstrings."""

import inspect
import json
import textwrap

from ..config.schema import COMPONENT_KINDS
from ..errors import InputError
from .components import CONTRACTS, supplied
from .registry import find, names
from .signatures import read_signature


def describe_components() -> str:
    lines = []
    for kind in COMPONENT_KINDS:
        lines.append(f"{kind}: yours is a function of ({', '.join(CONTRACTS[kind].arguments)})")
        lines += [textwrap.indent(_describe(kind, name), "  ") for name in names(kind)]
        lines.append("")
    return "\n".join(lines).strip()


def _describe(kind: str, name: str) -> str:
    try:
        found = find(kind, name)
    except InputError as error:
        return f"{name}\n    cannot be loaded: {error}"
    signature = read_signature(found.function)
    own = list(signature.parameters.values() if signature else ())
    params = [
        f"{p.name}: {'required' if p.default is p.empty else json.dumps(p.default, default=repr)}"
        for p in own[len(supplied(kind, found)) :]
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    ]
    text = " ".join((inspect.getdoc(found.function) or "").split())
    body = textwrap.wrap(text, 92, initial_indent="    ", subsequent_indent="    ")
    return "\n".join([name + (f" {{{', '.join(params)}}}" if params else ""), *body])
