from typing import Any

import orjson
from rest_framework.renderers import JSONRenderer


class FastJSONRenderer(JSONRenderer):
    """DRF's output, made by orjson: encoding a long outline is otherwise a tenth of its request."""

    def render(self, data: Any, accepted_media_type: str | None = None, renderer_context: Any = None) -> bytes:
        if data is None:
            return b""
        try:
            return orjson.dumps(data, self.encoder_class().default, orjson.OPT_PASSTHROUGH_DATETIME)
        except orjson.JSONEncodeError:
            # Integers past 64 bits, and keys that are not text.
            return super().render(data, accepted_media_type, renderer_context)
