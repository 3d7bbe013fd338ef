"""`python -m surprise_cli` is `surprise`."""

from surprise_cli.cli import main

if __name__ == "__main__":
    main()
