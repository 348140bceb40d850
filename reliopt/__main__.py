"""`python -m reliopt` is the `reliopt` command."""

from reliopt.cli import main

if __name__ == "__main__":
    main(prog_name="reliopt")
