"""What we need of Jupyter's server. The folder `jupyter` turns this on, in `lab` and on Binder."""

from __future__ import annotations

import os
from typing import Any

from .._shared.limits import UPLOAD_MB
from .._shared.stills import PANEL_MARK

VIEW = "application/vnd.jupyter.widget-view+json"  # The kind of output that is a live widget.
SHELL = "_DIFFPAPER_SHELL"  # The environment variable in which `diffpaper lab` names the usual shell.

# An upload is one message. A longer message than this closes the connection. The default would be 10 MiB.
_MESSAGE_BYTES = 65_000_000
_ENVELOPE_BYTES = 10_000  # What a message holds besides the file.


def keep_stills(model: dict[str, Any], **_: Any) -> None:
    """Save a panel as its still. Reopened without its kernel, the live view would say "model not found"."""
    if model.get("type") != "notebook":
        return
    notebook = model.get("content") or {}
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if PANEL_MARK in "".join(data.get("text/plain", "")):
                data.pop(VIEW, None)


def _load_jupyter_server_extension(server: Any) -> None:
    limit = server.web_app.settings.setdefault("websocket_max_message_size", _MESSAGE_BYTES)
    os.environ[UPLOAD_MB] = str((limit - _ENVELOPE_BYTES) // 10**6)  # The kernels inherit this.
    server.contents_manager.register_pre_save_hook(keep_stills)

    # If the server's output goes to a file, Jupyter makes its terminals login shells, which may discard the
    # PATH of `diffpaper lab`. Naming the shell prevents that. A shell that the reader has named stays.
    if SHELL in os.environ:
        server.terminado_settings.setdefault("shell_command", [os.environ[SHELL]])


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
