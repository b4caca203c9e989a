"""Prints each environment variable that Lectern's own code reads as its settings load."""

import importlib
import os
import sys
import traceback

GO_BETWEENS = {"os", "collections", "_collections_abc", "environ", __name__}


class WatchedEnvironment(type(os.environ)):
    def __getitem__(self, name):
        packages = (
            frame.f_globals["__name__"].partition(".")[0] for frame, _line in traceback.walk_stack(sys._getframe())
        )
        if next((each for each in packages if each not in GO_BETWEENS), None) == "lms":
            sys.stdout.write(f"{name}\n")
        return super().__getitem__(name)


if __name__ == "__main__":
    os.environ.__class__ = WatchedEnvironment
    importlib.import_module("lms.settings")
