"""`rflcs run`, from a checkout: python run_experiments.py [CONFIG ...] [options]."""

import sys

from rflcs_experiments.cli import main

if __name__ == "__main__":
    sys.exit(main(["run", *sys.argv[1:]]))
