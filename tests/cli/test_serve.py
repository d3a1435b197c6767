import os
import signal
import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from support import udpp


def test_without_dash_it_says_what_to_install():
    script = "import sys; sys.modules['dash'] = None; from udpp.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "app"], capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert 'pip install ".[app]"' in done.stderr


def test_a_port_that_is_taken_is_bad_input():
    pytest.importorskip("dash")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = udpp("app", "--no-browser", "--port", port)
    assert (done.returncode, done.stderr.partition(": cannot")[0]) == (2, f"error: port {port}")


@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_it_serves_until_it_is_stopped_and_leaves_no_file(tmp_path):
    pytest.importorskip("dash")
    command = [sys.executable, "-m", "udpp.cli", "app", "two-airports", "--no-browser", "--port", "0"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            address = server.stdout.readline().split()[-1]
            assert address.startswith("http://127.0.0.1:")
            with build_opener(ProxyHandler({})).open(f"{address}_dash-layout") as answer:
                assert b'"value":"two-airports"' in answer.read()
            assert list(tmp_path.iterdir())
        finally:
            server.send_signal(signal.SIGTERM)
    assert server.returncode == 0
    assert not list(tmp_path.iterdir())
