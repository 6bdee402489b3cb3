"""The repository's own files, as the tests find them."""

import json
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
CONFIGS = REPOSITORY / "configs"
# Small made-up inputs, each a file as people really save it or a mistake that they really make.
CASES = REPOSITORY / "tests" / "data" / "cases"
PAPER = REPOSITORY / "instances" / "liao-2019.yaml"
REFERENCE_PLANS = json.loads((REPOSITORY / "tests" / "data" / "reference-plans.json").read_text())
READING = REPOSITORY / "tests" / "data" / "reading"  # made-up tables and matrices that invite a wrong guess
