"""`python -m hybridan` is the `hybridan` command."""

from hybridan.cli import main

if __name__ == "__main__":
    main(prog_name="hybridan")
