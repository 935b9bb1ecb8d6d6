"""Tables on a terminal."""

import sys

from mws_cli.terminal import print_table


def test_a_table_that_is_too_wide_gives_up_its_margins_before_it_breaks_a_word(monkeypatch, capsys):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "xterm")
    headings = "id", "state", "place", "owner", "robot", "ordered", "note", "loaded", "taken"
    row = "burger-4", "delivered", "room", "ann", "r1", "2031-12-25 11:50", "nut allergy", "11:50 by cook", "11:52"
    print_table(headings, [row], "")
    assert set(capsys.readouterr().out.split()) >= set(" ".join(row).split())
