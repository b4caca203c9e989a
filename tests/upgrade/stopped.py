"""The `lms` command under a stopped clock: `python -m upgrade.stopped MOMENT ARGUMENT...`."""

import runpy
import sys
from datetime import datetime

import time_machine

if __name__ == "__main__":
    with time_machine.travel(datetime.fromisoformat(sys.argv.pop(1)), tick=False):
        runpy.run_module("lms", run_name="__main__")
