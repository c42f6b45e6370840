"""The `drs` command, one module to a subcommand."""
