"""The command line. Each command has a thin module, which is imported only when it is run.

To add a command NAME, write a module that defines `NAME_command` with the decorators of `help.py`,
and add it to `COMMANDS` in `main.py`.
"""
