"""The `lms` command: any management command, from a clone or an installed wheel."""

import sys

from django.core.management import execute_from_command_line


def main() -> None:
    execute_from_command_line(["lms", *sys.argv[1:]])


if __name__ == "__main__":
    main()
