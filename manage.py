#!/usr/bin/env python
from lms.__main__ import main

if __name__ == "__main__":
    main()
