"""Where the plugin's own files are."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
RESOURCES = ROOT / "resources"
HELP = ROOT / "help"
ICON = RESOURCES / "icons" / "radiometry.svg"
