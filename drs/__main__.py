"""`python -m drs` is the `drs` command."""

from drs.command.main import main

if __name__ == "__main__":
    raise SystemExit(main())
