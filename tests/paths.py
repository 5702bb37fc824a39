"""Where the project, its stored model files and the real station networks lie."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
MODEL_FILES = ROOT / "tests" / "model_files"
SHARED_DATA = ROOT.parent / "shared" / "data"
