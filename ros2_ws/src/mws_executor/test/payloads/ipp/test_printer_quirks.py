"""What printers do and cupsd does not, against a scripted server."""

import shutil
import ssl
import subprocess

import pytest
from private_cups import PDF, free_port
from scripted_printer import CANCELLED, COMPLETED, PROCESSING, ScriptedPrinter, attribute

from mws_core.model.drivers.payload_settings import IppPrinterSettings
from mws_executor.payloads.interface import Task
from mws_executor.payloads.ipp.answer import read_answer
from mws_executor.payloads.ipp.client import IppClient
from mws_executor.payloads.ipp.printout import Printout


def printout(uri, key="try-1"):
    client = IppClient(IppPrinterSettings(type="ipp_printer", uri=uri, verify_certificate=False))
    return Printout(client, Task(key, "Menü für Zimmer 12", "process", "pages", 10, PDF))


def sent_to(printer, key="try-1"):
    print_ = printout(printer.uri, key)
    assert print_.check() is None
    assert print_.send().state == "running"
    return print_


def assert_prints(printer):
    print_ = sent_to(printer)
    assert print_.check().state == "running"
    printer.jobs[1][1] = COMPLETED
    assert print_.check().state == "done"


@pytest.mark.parametrize("groups", [b"\x02", b"\x04", b"\x05", b"\x05\x02\x02", b"\x06"])
def test_empty_groups_are_read(groups):
    with ScriptedPrinter(padding=groups) as printer:
        assert_prints(printer)


def test_an_answer_that_is_cut_anywhere_is_refused():
    whole = b"\x01\x01\0\0\0\0\0\x01\x02" + attribute(0x21, "job-id", 7) + attribute(0x13, "job-name", b"") + b"\x03"
    assert read_answer(whole).groups == [(2, {"job-id": [7], "job-name": []})]
    for size in range(len(whole)):
        with pytest.raises(ValueError, match="cut short"):
            read_answer(whole[:size])
    with pytest.raises(ValueError, match="not IPP"):
        read_answer(b"<html>Welcome to your printer</html>")


def test_job_id_is_the_fourth_attribute():
    with ScriptedPrinter() as printer:
        print_ = sent_to(printer)
        print_.check()
        assert print_.withdraw()
    first_four = [names[:4] for _, names in printer.requests if "job-id" in names]
    assert first_four == [["attributes-charset", "attributes-natural-language", "printer-uri", "job-id"]] * 2


@pytest.mark.parametrize("status", [408, 429, 503])
def test_a_document_that_was_turned_away_is_sent_again(status):
    with ScriptedPrinter() as printer:
        printer.statuses = [status]
        print_ = printout(printer.uri)
        assert print_.send().state == "waiting"
        assert print_.check() is None
        assert print_.send().state == "running"


def test_a_document_that_a_proxy_may_have_passed_on_is_not():
    with ScriptedPrinter() as printer:
        printer.statuses = [504]
        print_ = printout(printer.uri)
        print_.send()
        assert print_.check().state == "unknown"


def test_a_refused_connection_sends_nothing():
    print_ = printout(f"ipp://127.0.0.1:{free_port()}/ipp/print")
    assert print_.send().state == "waiting"
    assert not print_.sent


@pytest.mark.parametrize("size", [0, 8, 15, 20, 31])  # 20 bytes end inside the ü
def test_a_shortened_name_is_no_restart(size):
    with ScriptedPrinter(rename=lambda name: name[:size]) as printer:
        assert_prints(printer)


def test_a_replaced_name_is_no_restart():
    with ScriptedPrinter(rename=lambda _: b"Untitled") as printer:
        assert_prints(printer)


def test_tries_are_told_apart_by_their_shortened_names():
    with ScriptedPrinter(rename=lambda name: name[:15]) as printer:
        sent_to(printer)
        assert printout(printer.uri).check().state == "running"
        sent_to(printer, "try-2")
    assert [state for _, state in printer.jobs.values()] == [CANCELLED, PROCESSING]


def test_another_persons_job_under_the_same_id_is_a_restart():
    with ScriptedPrinter() as printer:
        print_ = sent_to(printer)
        print_.check()
        printer.jobs[1] = [b"holiday.pdf", COMPLETED]
        assert "restarted" in print_.check().detail


@pytest.mark.parametrize(("reason", "state"), [(b"toner-low-warning", "done"), (b"media-jam-error", "unknown")])
def test_a_forgotten_job_is_done_unless_the_printer_is_in_trouble(reason, state):
    with ScriptedPrinter() as printer:
        print_ = sent_to(printer)
        printer.jobs.clear()
        printer.reasons = [reason]
        assert print_.check().state == state


def test_a_job_that_is_forgotten_in_a_jam_may_have_been_thrown_away():
    with ScriptedPrinter() as printer:
        print_ = sent_to(printer)
        printer.reasons = [b"media-jam-error"]
        print_.check()
        printer.jobs.clear()
        printer.reasons = [b"none"]
        assert print_.check().state == "unknown"


@pytest.mark.parametrize(
    ("reasons", "printer_state", "state", "words"),
    [
        ([b"media-empty-warning", b"door-open-report"], 4, "running", "warning: the printer is out of paper"),
        ([b"media-empty-warning"], 5, "waiting", "out of paper"),
        ([b"toner-low-warning", b"fuser-over-temp-error"], 4, "waiting", "reports fuser-over-temp"),
        ([b"media-jam"], 4, "waiting", "paper jam"),
        ([b"cups-waiting-for-job-completed"], 4, "running", "printing"),
    ],
)
def test_only_an_error_or_a_stopped_printer_holds_a_print_up(reasons, printer_state, state, words):
    with ScriptedPrinter() as printer:
        printer.reasons = reasons
        printer.printer_state = printer_state
        report = sent_to(printer).check()
    assert report.state == state
    assert words in report.detail


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs the openssl command")
def test_a_printer_with_only_rsa_key_exchange_prints(tmp_path):
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=printer -keyout key.pem -out cert.pem"
    subprocess.run(request.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    tls.maximum_version = ssl.TLSVersion.TLSv1_2
    tls.set_ciphers("AES128-SHA")
    with ScriptedPrinter(tls) as printer:
        assert_prints(printer)


def test_ipps_to_a_port_with_no_encryption_fails_at_once():
    with ScriptedPrinter() as printer:
        report = printout(printer.uri.replace("ipp:", "ipps:")).check()
    assert report.state == "failed"
    assert "use ipp://" in report.detail
