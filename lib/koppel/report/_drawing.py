"""Drawing a Vega-Lite specification, which needs no altair."""

import base64
import hashlib
import io
from contextlib import suppress
from importlib.metadata import version
from typing import Any

import vl_convert
from PIL import Image

from koppel._files import draft_of
from koppel._paths import cache_folder

_SCALE = 1.5  # pixels of the static image per pixel of the chart
# An image cannot grow, and a viewer without our fonts sets the legend in a wider one.
_PADDING = {"left": 8, "top": 8, "right": 32, "bottom": 8}


def vega_script() -> str:
    """The script that draws charts in a browser. Bundling it takes seconds, so it is cached."""
    snippet = "window.vegaEmbed = vegaEmbed;"
    key = hashlib.sha256(f"{version('vl-convert-python')} {snippet}".encode()).hexdigest()[:16]
    file = cache_folder() / "vega" / f"{key}.js"
    with suppress(OSError):
        return file.read_bytes().decode()
    script = vl_convert.javascript_bundle(snippet)
    with suppress(OSError), draft_of(file) as draft:
        draft.write_bytes(script.encode())
    return script


def svg_of(spec: dict[str, Any]) -> str:
    return vl_convert.vegalite_to_svg({"padding": _PADDING} | spec, allowed_base_urls=[])


def png_of(svg: str, description: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The image as data and metadata for Jupyter's `display`."""
    image = Image.open(io.BytesIO(vl_convert.svg_to_png(svg, scale=_SCALE)))
    # With a palette the image takes a sixth of the room, which keeps notebooks small.
    png = io.BytesIO()
    image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(png, "PNG")
    data = {"image/png": base64.b64encode(png.getvalue()).decode()}
    return data, {"image/png": {"width": round(image.width / _SCALE), "alt": description}}
