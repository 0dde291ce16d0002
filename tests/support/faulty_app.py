"""The real app with two planted faults: the home page at mu = 0.6, and one plot at c = 0."""

from dataclasses import replace

from app import main
from callbacks.pages import PAGES

HOME = PAGES[""]


def crash():
    raise ZeroDivisionError


def faulty_view(values):
    view = crash() if values["mu"] == 0.6 else HOME.view(values)
    if values["c"] == 0:
        view.plots["chance"] = crash
    return view


if __name__ == "__main__":
    PAGES[""] = replace(HOME, view=faulty_view)
    main()
