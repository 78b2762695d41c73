"""Assess a failure log (CSV, TSV or XLSX) without a database."""

import argparse
import json

from fracas.reading import Question, ReadError, read_log
from growth.methods import MethodError
from reviews.analysis import analyse
from reviews.analysis_output import as_json, as_text

from . import Refusal
from .file_options import add_file_options, advice, choices_in, content_of, positive


def run(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        log = read_log(content_of(options.file), choices_in(options))
        analysis = analyse(log, options.target, options.confidence)
    except Question as first:
        questions = [each for each in (first, *first.others) if isinstance(each, Question)]
        raise Refusal(
            "\n".join(f"{each} {advice(each.choice, each.answers)}" for each in questions)
        ) from None
    except (ReadError, MethodError) as error:
        raise Refusal(str(error)) from None
    print(json.dumps(as_json(analysis), indent=2, allow_nan=False) if options.json else as_text(analysis))
    return 0


def _parser() -> argparse.ArgumentParser:
    # No abbreviations: a new option must not break a script that shortened an old one.
    parser = argparse.ArgumentParser(prog="fracas analyze", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("file", metavar="FILE", help="the log; - for standard input")
    add("--target", type=positive, metavar="M", help="the MTBF to give a verdict against")
    add("--confidence", type=float, default=0.8, metavar="C", help="of the bounds (default: 0.8)")
    add("--json", action="store_true", help="print JSON")
    add_file_options(parser)
    return parser
