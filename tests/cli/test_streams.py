"""Redirected output, and a reader that leaves early."""

import errno
import io
import os
import subprocess
import sys

import pytest

from regwacc.cli.main import main
from support.commands import REGWACC


class Failing(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code = code

    def write(self, text):
        raise OSError(self.code, os.strerror(self.code))


def status_of(*arguments):
    try:
        main(list(map(str, arguments)))
    except SystemExit as exit:
        return exit.code
    return 0


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_changes_neither_the_work_nor_the_exit_status(space, monkeypatch, code):
    file = space.write("y.csv", "date,bond_id,yield_pct\n2015-08-28,A,4.25\n")
    monkeypatch.setattr(sys, "stdout", Failing(code))
    monkeypatch.setattr(sys, "stderr", Failing(code))
    assert status_of("-w", space.root, "load", file) == 0
    assert space.value("SELECT yield_pct FROM bond_yields") == 4.25
    assert status_of("-w", space.root, "load", file.with_name("absent.csv")) == 1


def test_a_full_disk_under_the_output_is_an_error(blank, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    assert status_of("-w", blank.root, "query", "SELECT 1") == 1
    assert os.strerror(errno.ENOSPC) in capsys.readouterr().err


@pytest.mark.parametrize("n_rows", [1, 20_000], ids=["within the buffer", "beyond it"])
def test_a_real_pipe_that_is_closed_leaves_no_complaint(blank, n_rows):
    command = [*REGWACC, "-w", blank.root, "query", f"FROM range({n_rows})"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_redirected_output_is_utf_8_with_the_line_ends_that_were_written(blank, monkeypatch):
    file = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(file, "cp1252", newline="\r\n"))  # as on Windows
    status_of("-w", blank.root, "query", "SELECT 'Taupō' AS a, 'x\r\ny' AS b", "--format", "csv")
    assert file.getvalue() == 'a,b\nTaupō,"x\r\ny"\n'.encode()
