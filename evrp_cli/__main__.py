"""`python -m evrp_cli` is the `evrp` command."""

from evrp_cli.commands.app import main

if __name__ == "__main__":
    main()
