"""Shipped files: methodologies, the comparator list, published figures and workspace templates."""

from pathlib import Path

DATA = Path(__file__).parent
