"""The dashboard, with an Audience page that works until it is stopped."""

from dataclasses import replace

from app import main
from callbacks.pages import PAGES
from mechanism.support.effort import Stopped, checkpoint


def endless(values):
    print("started", flush=True)
    try:
        while True:
            checkpoint()
    except Stopped as cause:
        print("ended by", type(cause).__name__, flush=True)
        raise


if __name__ == "__main__":
    PAGES["audience"] = replace(PAGES["audience"], view=endless)
    main()
