"""Printing through a real cupsd."""

import http.client
import http.server
import threading
from contextlib import ExitStack, closing, contextmanager

import pytest
from payload_bench import task, until
from private_cups import PDF, PrivateCups

from mws_core.model.drivers.payload_settings import IppPrinterSettings
from mws_core.model.orders import MAX_DOCUMENT_BYTES
from mws_executor.payloads.ipp.client import IppClient
from mws_executor.payloads.ipp.printer import IppPrinter
from mws_executor.payloads.ipp.printout import Printout

PRINT = task(document=PDF)
with_no_history = pytest.mark.parametrize("cups", [["PreserveJobHistory No"]], indirect=True)


@pytest.fixture
def cups(tmp_path, request):
    with PrivateCups(tmp_path, *getattr(request, "param", ())) as cups:
        yield cups


@pytest.fixture
def now():
    return [0]


@pytest.fixture
def connect(cups, now):
    with ExitStack() as printers:

        def connect(uri=cups.uri, **fields):
            settings = IppPrinterSettings(type="ipp_printer", uri=uri, **fields)
            return printers.enter_context(closing(IppPrinter(settings, lambda: now[0], period=0.05)))

        yield connect


def reaches(printer, *states, saying=""):
    def settled():
        report = printer.poll()
        wanted = report.state in states and saying in report.detail
        assert wanted or report.state in ("running", "waiting"), report
        return wanted

    until(settled)


def client(cups):
    return IppClient(IppPrinterSettings(type="ipp_printer", uri=cups.uri))


@contextmanager
def lossy_link(cups, lose):
    """A proxy in front of `cups` that loses each Print-Job's `request` or `answer`. Yields its URI and those seen."""
    documents = []

    class Proxy(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            if printing := body.endswith(PDF):
                documents.append(body)
            if printing and lose == "request":
                return
            with closing(http.client.HTTPConnection("127.0.0.1", cups.port)) as link:
                link.request("POST", self.path, body, {"Content-Type": "application/ipp"})
                answer = link.getresponse().read()
            if not printing:
                self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n%b" % (len(answer), answer))

    with http.server.HTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"ipp://127.0.0.1:{server.server_port}/printers/office", documents
        finally:
            server.shutdown()


@pytest.mark.parametrize("size", [len(PDF), MAX_DOCUMENT_BYTES])
def test_the_document_comes_out_byte_for_byte(cups, connect, size):
    printer, document = connect(), PDF.ljust(size)
    printer.start(task(document=document))
    reaches(printer, "done")
    assert cups.printed() == [document]


def test_ipps_checks_the_certificate_unless_told_not_to(cups, connect):
    wary = connect(cups.uri.replace("ipp:", "ipps:"))
    wary.start(PRINT)
    reaches(wary, "failed", saying="verify_certificate: false")
    trusting = connect(cups.uri.replace("ipp:", "ipps:"), verify_certificate=False)
    trusting.start(PRINT)
    reaches(trusting, "done")
    assert cups.printed() == [PDF]


@pytest.mark.parametrize(
    ("reason", "state", "words"),
    [("media-jam-error", "waiting", "paper jam"), ("media-empty-warning", "running", "warning: the printer is out of")],
)
def test_trouble_is_reported_and_only_an_error_holds_the_print_up(cups, connect, reason, state, words):
    cups.trouble(reason)
    printer = connect()
    printer.start(PRINT)
    reaches(printer, state, saying=words)
    cups.trouble(None)
    reaches(printer, "done")
    assert cups.printed() == [PDF]


@pytest.mark.parametrize("ending", ["timeout", "abort", "close"])
def test_a_print_that_is_given_up_leaves_the_printers_queue(cups, connect, now, ending):
    cups.trouble("media-jam-error")
    printer = connect(timeout=60)
    printer.start(PRINT)
    reaches(printer, "waiting", saying="jam")
    if ending == "timeout":
        now[0] = 71
        reaches(printer, "failed", saying="not printed after 71 s (the printer has a paper jam)")
    else:
        getattr(printer, ending)()
    until(lambda: [job.state.name for job in client(cups).jobs(finished=True)] == ["CANCELED"])
    assert cups.printed() == []


def test_a_print_that_the_printer_aborts_fails(cups, connect):
    cups.trouble("broken")
    printer = connect()
    printer.start(PRINT)
    reaches(printer, "failed", saying="the printer gave up")


@with_no_history
def test_with_no_history_a_good_print_is_done_and_a_bad_one_is_not(cups, connect):
    printer = connect()
    cups.trouble("broken")
    printer.start(PRINT)
    reaches(printer, "unknown", saying="the fuser is broken")
    cups.trouble(None)
    printer.start(task(key="try-2", document=PDF))
    reaches(printer, "done")
    assert cups.printed() == [PDF]
    assert client(cups).jobs(finished=True) == []


@with_no_history
def test_with_no_history_a_print_that_is_cancelled_in_a_jam_is_not_done(cups, connect):
    cups.trouble("media-jam-error")
    printer = connect()
    printer.start(PRINT)
    reaches(printer, "waiting", saying="jam")
    client(cups).cancel(1)
    reaches(printer, "failed", "unknown")  # cupsd lists it as cancelled only until its backend has ended.
    assert cups.printed() == []


def test_the_same_try_prints_once_across_restarts_and_a_new_try_prints_again(cups, connect):
    for key, copies in [("try-1", 1), ("try-1", 1), ("try-2", 2)]:
        printer = connect()
        printer.start(task(key=key, document=PDF))
        reaches(printer, "done")
        assert cups.printed() == [PDF] * copies
        cups.stop()
        cups.start()


def test_a_new_try_withdraws_the_one_that_a_crash_left_in_the_jam(cups, connect):
    cups.trouble("media-jam-error")
    Printout(client(cups), PRINT).send()
    printer = connect()
    printer.start(task(key="try-2", document=PDF))
    until(lambda: [job.id for job in client(cups).jobs(finished=False)] == [2])
    cups.trouble(None)
    reaches(printer, "done")
    assert cups.printed() == [PDF]


@pytest.mark.parametrize(("lose", "outcome", "copies"), [("answer", "done", 1), ("request", "unknown", 0)])
def test_a_document_is_never_sent_again_after_a_broken_connection(cups, connect, lose, outcome, copies):
    with lossy_link(cups, lose) as (uri, documents):
        printer = connect(uri)
        printer.start(PRINT)
        reaches(printer, outcome)
    assert (len(documents), cups.printed()) == (1, [PDF] * copies)


def test_a_print_waits_for_the_printer_to_come_up_and_for_the_end_of_a_pause(cups, connect):
    cups.stop()
    printer = connect()
    printer.start(PRINT)
    reaches(printer, "waiting", saying="does not answer")
    printer.pause()
    cups.start()
    reaches(printer, "waiting", saying="paused")
    assert client(cups).jobs(finished=False) == client(cups).jobs(finished=True) == []
    printer.resume()
    reaches(printer, "done")
    assert cups.printed() == [PDF]


def test_a_printer_that_falls_silent_with_the_document_is_left_to_a_person(cups, connect, now):
    cups.trouble("media-jam-error")
    printer = connect(timeout=60)
    printer.start(PRINT)
    reaches(printer, "waiting", saying="jam")
    cups.stop()
    now[0] = 71
    reaches(printer, "unknown", saying="does not answer")


def test_an_unknown_queue_fails_the_step(cups, connect):
    printer = connect(cups.uri.replace("office", "ofice"))
    printer.start(PRINT)
    reaches(printer, "failed", saying="not found")


@pytest.mark.parametrize(("size", "cause"), [(0, "no PDF"), (3, "not a PDF"), (MAX_DOCUMENT_BYTES + 1, "larger")])
def test_a_bad_document_is_refused(connect, size, cause):
    with pytest.raises(ValueError, match=cause):
        connect().start(task(document=PDF.ljust(size)[:size]))
