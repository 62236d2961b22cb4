"""Speed, measured as ratios within one run. Start it with `python run.py benchmark`."""
