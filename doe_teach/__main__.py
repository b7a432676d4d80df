import sys

from doe_teach.command.cli import main

if __name__ == "__main__":
    sys.exit(main())
