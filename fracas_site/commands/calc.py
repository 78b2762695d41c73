"""Run calculators on a JSON request, or on a list of them."""

import argparse
import json
import sys
from typing import Any

from growth.methods import MethodError
from reviews.calculators import calculate
from reviews.calculators.reading import read_json

from . import Refusal

LARGEST_REQUEST = 64 * 2**20
MOST_REQUESTS = 10_000


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fracas calc", description=__doc__)
    parser.add_argument(
        "file", help='{"method": ..., "inputs": {...}} or a list of them; - for standard input'
    )
    try:
        request = _read(parser.parse_args(arguments).file)
    except (Refusal, MethodError) as refusal:
        print(json.dumps({"error": str(refusal)}))
        return 2
    results = [_answer(each) for each in (request if isinstance(request, list) else [request])]
    print(json.dumps(results if isinstance(request, list) else results[0], indent=2, allow_nan=False))
    return 2 if any("error" in result for result in results) else 0


def _read(name: str) -> object:
    try:
        if name == "-":
            content = sys.stdin.buffer.read(LARGEST_REQUEST + 1)
        else:
            with open(name, "rb") as file:
                content = file.read(LARGEST_REQUEST + 1)
    except OSError as error:
        raise Refusal(f"Cannot read {name}: {error.strerror}.") from None
    if len(content) > LARGEST_REQUEST:
        raise Refusal(f"The request is larger than the limit of {LARGEST_REQUEST // 2**20} MB.")
    request: object = read_json(content)
    if isinstance(request, list) and len(request) > MOST_REQUESTS:
        raise Refusal(f"The list is longer than the limit of {MOST_REQUESTS:,} requests.")
    return request


def _answer(request: object) -> dict[str, Any]:
    if not isinstance(request, dict) or not isinstance(request.get("method"), str) or "inputs" not in request:
        return {"error": 'A request is an object with a "method" name and its "inputs".'}
    try:
        return calculate(request["method"], request["inputs"])
    except MethodError as error:
        return {"error": str(error)}
