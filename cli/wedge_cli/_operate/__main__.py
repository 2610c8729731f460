"""How ``wedge serve`` starts its parts: ``api DESCRIPTOR`` or ``worker NAME``, with the settings in the environment."""

import socket
import sys

from wedge_cli._start_up import start_quickly

if __name__ == "__main__":
    start_quickly()
    from wedge_store import Settings, configure_logging

    part, argument = sys.argv[1:]
    settings = Settings()
    configure_logging(settings, part)
    if part == "api":
        from wedge_cli._operate.api import run_api

        run_api(settings, socket.socket(fileno=int(argument)))
    else:
        from wedge_worker import run_worker

        run_worker(settings, argument)
