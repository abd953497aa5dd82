"""A chart in three forms: interactive for JupyterLab, PNG for git hosts, SVG for the results."""

import base64
import hashlib
import io
import math
import os
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version
from typing import Any, NamedTuple

import vl_convert
from PIL import Image

from koppel._files import draft_of
from koppel._paths import cache_folder
from koppel.report._record import INTERACTIVE, TESTED_VARIABLE

_SCALE = 1.5  # pixels of the static image per pixel of the chart
# An image cannot grow, and a viewer without our fonts sets the legend in a wider one.
_PADDING = {"left": 8, "top": 8, "right": 32, "bottom": 8}


class Figure(NamedTuple):
    """A drawn chart: its Vega-Lite specification and its SVG."""

    spec: dict[str, Any]
    svg: str

    @classmethod
    def of(cls, chart: Any, description: str) -> "Figure":
        return cls.drawn(specification(chart, description))

    @classmethod
    def drawn(cls, spec: dict[str, Any]) -> "Figure":
        svg = vl_convert.vegalite_to_svg({"padding": _PADDING} | spec, allowed_base_urls=[])
        return cls(spec, svg)

    def png(self) -> bytes:
        return vl_convert.svg_to_png(self.svg, scale=_SCALE)

    def bundle(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Data and metadata for Jupyter's `display`."""
        image, png = Image.open(io.BytesIO(self.png())), io.BytesIO()
        # With a palette the image takes a sixth of the room, which keeps notebooks small.
        image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(png, "PNG")
        data = undrawn(self.spec) | {"image/png": base64.b64encode(png.getvalue()).decode()}
        shown = {"width": round(image.width / _SCALE), "alt": self.spec["description"]}
        return data, {"image/png": shown}


def specification(chart: Any, description: str) -> dict[str, Any]:
    """A chart as Vega-Lite that looks the same everywhere."""
    # Importing it enables it. Not at the top, as drawing a specification needs no altair.
    from koppel.report import theme  # noqa: F401

    validate = not os.environ.get(TESTED_VARIABLE)
    spec = {**chart.to_dict(validate=validate), "description": description}
    for field in _fields_in_local_time(spec):
        raise ValueError(
            f"the time axis {field!r} would follow the viewer's zone: plot precomputed hours"
            " or days, or give it scale=alt.Scale(type='utc')"
        )
    if "datasets" in spec:
        spec["datasets"] = {name: _steady(rows) for name, rows in spec["datasets"].items()}
    return spec


def undrawn(spec: dict[str, Any]) -> dict[str, Any]:
    """The data for Jupyter's `display`, less the image."""
    return {INTERACTIVE: spec, "text/plain": f"Figure: {spec['description']}"}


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


def _steady(value: Any) -> Any:
    """Chart data without the last digits, which differ between processors."""
    if isinstance(value, dict):
        return {key: _steady(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_steady(item) for item in value]
    if isinstance(value, float) and math.isfinite(value) and not value.is_integer():
        return float(f"{round(value, 10):z.7g}")
    return value


def _fields_in_local_time(node: Any) -> Iterator[str]:
    if isinstance(node, list):
        for item in node:
            yield from _fields_in_local_time(item)
    elif isinstance(node, dict):
        if node.get("type") == "temporal":
            in_utc = (node.get("scale") or {}).get("type") == "utc" and "timeUnit" not in node
            if not in_utc and "utc" not in str(node.get("timeUnit")):
                yield node.get("field", "")
        for key, item in node.items():
            if key not in ("datasets", "values", "tooltip"):
                yield from _fields_in_local_time(item)
