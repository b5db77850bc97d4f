"""The subcommands of validation.py."""
