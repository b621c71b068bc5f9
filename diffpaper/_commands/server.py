"""What the panels need of Jupyter's server. The folder `jupyter` turns this on, in `lab` and on Binder."""

import os
from typing import Any

from .._files import UPLOAD_MB

VIEW = "application/vnd.jupyter.widget-view+json"


def keep_stills(model: dict[str, Any], **_: Any) -> None:
    """Save a panel as its still. Reopened without its kernel, the live view would say "model not found"."""
    if model.get("type") == "notebook":
        for cell in (model.get("content") or {}).get("cells", []):
            for data in (output.get("data", {}) for output in cell.get("outputs", [])):
                if "a diffpaper panel" in "".join(data.get("text/plain", "")):
                    data.pop(VIEW, None)


def _load_jupyter_server_extension(server: Any) -> None:
    # An upload is one message. A longer one than this closes the connection, and tornado's default is 10 MiB.
    limit = server.web_app.settings.setdefault("websocket_max_message_size", 65_000_000)
    os.environ[UPLOAD_MB] = str((limit - 10_000) // 10**6)
    server.contents_manager.register_pre_save_hook(keep_stills)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
