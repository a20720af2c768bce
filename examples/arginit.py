"""Argument initialization on Sheen's JSON, as a resident pass.

    sheen fuzz --pass 'python3 examples/arginit.py' --replace arginit --exchange json --resident

With `--careless`, it takes a variable that some branch writes to have a value after the conditional.
"""

import json
import sys

IS_CARELESS: bool = "--careless" in sys.argv


def follow(block: list[dict], written: set[str], lacking: set[str]) -> set[str]:
    """The variables that have values after `block`. Adds to `lacking` each argument that may have none."""
    for statement in block:
        match statement:
            case {"assign": {"var": name}}:
                written = written | {name}
            case {"step": {"outputs": outputs, "args": args}}:
                lacking |= {arg["var"] for arg in args if "var" in arg} - written
                written = written | set(outputs)
            case {"switch": {"arms": arms}}:
                branches = [follow(arm["body"], written, lacking) for arm in arms]
                written = set.union(*branches) if IS_CARELESS else set.intersection(*branches)
    return written


def initialize(node: dict) -> None:
    """Writes a default, at the start of `step`, to each argument and each output that may lack a value."""
    lacking: set[str] = set()
    written = follow(node["body"], {var["name"] for var in node["inputs"]}, lacking)
    lacking |= {var["name"] for var in node["outputs"]} - written
    node["body"][:0] = [
        {"assign": {"var": var["name"], "value": {"default": var["type"]}}}
        for var in node["outputs"] + node["locals"]
        if var["name"] in lacking
    ]


for line in sys.stdin:
    request = json.loads(line)
    for node in request["program"]["nodes"]:
        initialize(node)
    print(json.dumps(request, check_circular=False), flush=True)
