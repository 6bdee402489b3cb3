"""The repository's own files, as the tests find them."""

import json
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
CONFIGS = REPOSITORY / "configs"
PAPER = REPOSITORY / "instances" / "liao-2019.yaml"
REFERENCE_PLANS = json.loads((REPOSITORY / "tests" / "data" / "reference-plans.json").read_text())
