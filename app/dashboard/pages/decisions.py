"""The Decisions view: what `calibrate`, `optimize` and `sensitivity` found."""

from draysim.dashboard.pages.cards import Card, Choices, View, text


def decisions(choices: Choices) -> View:
    return View([Card("", text("Open the report in a decision's folder."), width=12)])
