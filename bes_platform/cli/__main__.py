"""For systems where the `bes` script is not on the path: `python -m bes_platform.cli`."""

from . import main

if __name__ == "__main__":
    main()
