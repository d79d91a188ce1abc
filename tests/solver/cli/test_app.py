import argparse
import socket
import tomllib

import pytest

from solver.cli import app, main
from solver.model.limits import MAX_FILE_BYTES
from tests.servers import CHECKOUT


def streamlit_options(*arguments):
    parser = argparse.ArgumentParser()
    app.add_arguments(parser)
    return set(app.streamlit_arguments(parser.parse_args(arguments))[2:])


def test_by_default_only_this_computer_is_served():
    assert streamlit_options() == {
        "--server.address=127.0.0.1",
        "--server.allowedHosts=localhost",
        "--server.allowedHosts=127.0.0.1",
    }
    assert "--server.allowedHosts=*" in streamlit_options("--host", "0.0.0.0")
    named = streamlit_options("--host", "0.0.0.0", "--allow-host", "plans.test")
    assert named == {"--server.address=0.0.0.0", "--server.allowedHosts=plans.test"}


def test_streamlit_run_is_just_as_private():
    config = tomllib.loads((CHECKOUT / ".streamlit/config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["server"]["showEmailPrompt"] is False
    assert config["browser"]["gatherUsageStats"] is False
    assert config["server"]["maxUploadSize"] * 2**20 == MAX_FILE_BYTES


def test_a_port_in_use_gets_a_plain_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", "--port", str(taken.getsockname()[1])]) == 2
    assert "cannot listen on 127.0.0.1" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [["--port", "70000"], ["--port", "0"], ["--host", " "]])
def test_an_impossible_address_is_refused(arguments, capsys):
    assert main(["app", *arguments]) == 2
    assert arguments[0] in capsys.readouterr().err
