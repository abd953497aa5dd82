"""A hot-water store of three equal layers.

The functions take the layers' temperatures and return new ones, always warmest on top. They work
on amounts of heat in kWh, so they suit any step length; power limits are the caller's to apply.
"""

from typing import NamedTuple, Self

from pydantic import model_validator

from koppel._jit import step
from koppel._schema import NonNegative, Number, Parameters, Positive, Values, field_error
from koppel.models.collector import Collector, useful_heat

_WATER_KWH_PER_LK = 4.186 / 3600


class Layers(NamedTuple):
    """Temperatures, °C."""

    bottom: float
    middle: float
    top: float


class LayeredStore(Parameters):
    """The store. Defaults are those of the IWU report."""

    capacity_kwh: Positive
    """Heat between empty and full."""
    full_loss_kw: NonNegative
    """Standing loss when full."""
    empty_c: Number = 15.0
    """Temperature of the empty store and of its surroundings, °C."""
    full_c: Number = 90.0
    """Temperature of the full store, °C."""
    max_gap_k: Positive = 30.0
    """Largest difference between neighbouring layers that solar charging can build, K."""

    @model_validator(mode="after")
    def _holds_heat(self) -> Self:
        if self.full_c <= self.empty_c:
            raise field_error("must lie above empty_c", "full_c")
        if self.full_loss_kw > self.capacity_kwh:
            raise field_error("loses more than the capacity within an hour", "full_loss_kw")
        return self

    @classmethod
    def of_volume(
        cls, litres: float, loss_w_per_k: float, room_c: float = 15.0, full_c: float = 90.0
    ) -> Self:
        """A tank of water that loses heat to a room."""
        span_k = full_c - room_c
        return cls(
            capacity_kwh=water_kwh(litres, span_k),
            full_loss_kw=loss_w_per_k * span_k / 1000,
            empty_c=room_c,
            full_c=full_c,
        )

    @property
    def layer_kwh_per_k(self) -> float:
        """Heat capacity of one layer."""
        return self.capacity_kwh / (3 * (self.full_c - self.empty_c))

    @property
    def layer_k_per_kwh(self) -> float:
        """Its inverse, which spares compiled loops a division."""
        return 1 / self.layer_kwh_per_k

    @property
    def kept_per_hour(self) -> float:
        """Share of the content that is left after an hour's standing loss."""
        return 1 - self.full_loss_kw / self.capacity_kwh


def water_kwh(litres: Values, rise_k: Values) -> Values:
    """The heat that warms this much water.

    It is V c ΔT, with c = 4.186 kJ per litre and kelvin.

    Parameters
    ----------
    litres : float or array
        Volume V, l.
    rise_k : float or array
        ΔT, K.

    Returns
    -------
    float or array
        Heat, kWh.

    Examples
    --------
    >>> round(water_kwh(300, 50), 1)
    17.4
    """
    return litres * _WATER_KWH_PER_LK * rise_k


@step
def content(store: LayeredStore, layers: Layers) -> float:
    """Heat above the empty state, kWh.

    It is c Σ (T_i − `empty_c`), with c the heat capacity of one layer.

    Parameters
    ----------
    store : LayeredStore
        The store.
    layers : Layers
        Its temperatures, °C.

    Returns
    -------
    float
        Heat, kWh.
    """
    empty = store.empty_c
    above = (layers.bottom - empty) + (layers.middle - empty) + (layers.top - empty)
    return store.layer_kwh_per_k * max(above, 0.0)  # rounding can leave a layer a hair too cold


@step
def room(store: LayeredStore, layers: Layers, max_c: float) -> float:
    """Heat that a source able to reach `max_c` could still put in, kWh.

    It is c Σ max(T_max − T_i, 0), with c the heat capacity of one layer.

    Parameters
    ----------
    store : LayeredStore
        The store.
    layers : Layers
        Its temperatures, °C.
    max_c : float
        T_max, °C. The store's `full_c` limits it.

    Returns
    -------
    float
        Heat, kWh.
    """
    bottom, middle, top = _below(layers, min(max_c, store.full_c))
    return store.layer_kwh_per_k * (bottom + middle + top)


@step
def charge(
    store: LayeredStore, layers: Layers, offer_kwh: float, max_c: float
) -> tuple[Layers, float]:
    """Spread heat over the layers in proportion to their room. Returns the kWh accepted too.

    Parameters
    ----------
    store : LayeredStore
        The store.
    layers : Layers
        Its temperatures, °C.
    offer_kwh : float
        Heat on offer, kWh.
    max_c : float
        The highest temperature that its source reaches, °C.

    Returns
    -------
    layers : Layers
        The new temperatures, °C.
    accepted : float
        The lesser of the offer and `room`, kWh.

    Examples
    --------
    >>> store = LayeredStore(capacity_kwh=22.5, full_loss_kw=0.1)  # 0.1 kWh/K in each layer
    >>> layers, accepted_kwh = charge(store, Layers(15, 15, 15), offer_kwh=9.0, max_c=55)
    >>> round(layers.top), accepted_kwh
    (45, 9.0)
    """
    room_kwh = room(store, layers, max_c)
    accepted = min(offer_kwh, room_kwh)
    if accepted <= 0:
        return layers, 0.0
    part = accepted / room_kwh
    bottom, middle, top = _below(layers, min(max_c, store.full_c))
    warmed = Layers(
        layers.bottom + part * bottom, layers.middle + part * middle, layers.top + part * top
    )
    return warmed, accepted


@step
def top_up(
    store: LayeredStore, layers: Layers, offer_kwh: float, top_c: float, middle_c: float
) -> tuple[Layers, float]:
    """Raise the top layer to `top_c`, then the middle one to `middle_c`. Returns the kWh too.

    This is a heater whose ports leave the bottom cold. `middle_c` must not exceed `top_c`.

    Parameters
    ----------
    store : LayeredStore
        The store.
    layers : Layers
        Its temperatures, °C.
    offer_kwh : float
        Heat on offer, kWh.
    top_c, middle_c : float
        The temperatures wanted, °C.

    Returns
    -------
    layers : Layers
        The new temperatures, °C.
    accepted : float
        The heat taken, kWh.
    """
    offer_k = offer_kwh * store.layer_k_per_kwh
    top_k = min(max(top_c - layers.top, 0.0), offer_k)
    middle_k = min(max(middle_c - layers.middle, 0.0), offer_k - top_k)
    warmed = Layers(layers.bottom, layers.middle + middle_k, layers.top + top_k)
    return warmed, (top_k + middle_k) * store.layer_kwh_per_k


@step
def heat_bottom(store: LayeredStore, layers: Layers, heat_kwh: float) -> Layers:
    """The layers after a coil has warmed the bottom one, which mixes with those it overtakes.

    Parameters
    ----------
    store : LayeredStore
        The store.
    layers : Layers
        Its temperatures, °C.
    heat_kwh : float
        Heat put in, kWh. Nothing limits it.

    Returns
    -------
    Layers
        The new temperatures, °C.
    """
    bottom, middle, top = (
        layers.bottom + heat_kwh * store.layer_k_per_kwh,
        layers.middle,
        layers.top,
    )
    if bottom > middle:
        bottom = middle = (bottom + middle) / 2
    if middle > top:
        bottom = middle = top = (bottom + middle + top) / 3
    return Layers(bottom, middle, top)


@step
def draw(
    store: LayeredStore,
    layers: Layers,
    demand_kwh: float,
    inlet_c: float,
    target_c: float,
    limit_kwh: float,
) -> tuple[Layers, float]:
    """Warm a stream from `inlet_c` towards `target_c`, bottom layer first. Returns the kWh too.

    `demand_kwh` would bring it all the way. A layer at T_i gives a stream that has reached T
    q = min(demand·(min(T_i, target) − T) / (target − inlet), c·(T_i − T), what is left of the
    limit). If target and inlet are equal, any warmer layer serves the demand directly.

    Parameters
    ----------
    store : LayeredStore
        The store.
    layers : Layers
        Its temperatures, °C.
    demand_kwh : float
        Heat wanted, kWh.
    inlet_c, target_c : float
        The stream's temperature before, and the one wanted, °C.
    limit_kwh : float
        The most that the store may give in this step, kWh.

    Returns
    -------
    layers : Layers
        The new temperatures, °C.
    given : float
        Σ q, kWh.
    """
    if demand_kwh <= 0 or layers.top <= inlet_c:
        return layers, 0.0
    span_k = max(target_c - inlet_c, _LEAST_SPAN_K)
    stream = _Stream(inlet_c, span_k / demand_kwh, demand_kwh / span_k, min(demand_kwh, limit_kwh))
    bottom, given = _pass(store, stream, layers.bottom, 0.0)
    middle, given = _pass(store, stream, layers.middle, given)
    top, given = _pass(store, stream, layers.top, given)
    return _stratified(bottom, middle, top), given


@step
def charge_from_collector(
    store: LayeredStore,
    layers: Layers,
    collector: Collector,
    aperture_m2h: float,
    irradiance: float,
    temp_air: float,
    limit_kwh: float,
) -> tuple[Layers, float]:
    """Charge the top layer first, then those below in the time left. Returns the kWh too.

    `aperture_m2h` is the collector's area times the step length. Each layer is the collector's
    inlet in its turn, and can at most be raised to the outlet temperature.

    Parameters
    ----------
    store : LayeredStore
        The store.
    layers : Layers
        Its temperatures, °C.
    collector : Collector
        Its curve and flow.
    aperture_m2h : float
        Area times step length, m² h.
    irradiance : float
        Irradiance I on the collector's plane, W/m².
    temp_air : float
        Air around the collector, °C.
    limit_kwh : float
        The most that the store may take in this step, kWh.

    Returns
    -------
    layers : Layers
        The new temperatures, °C.
    heat : float
        The heat taken, kWh.
    """
    sun = (irradiance, temp_air)
    top, heat_top, left = _solar_turn(store, collector, sun, layers.top, aperture_m2h, limit_kwh)
    limit_kwh -= heat_top
    middle, heat_middle, left = _solar_turn(store, collector, sun, layers.middle, left, limit_kwh)
    limit_kwh -= heat_middle
    bottom, heat_bottom, left = _solar_turn(store, collector, sun, layers.bottom, left, limit_kwh)
    heat = heat_top + heat_middle + heat_bottom
    if heat <= 0:
        return layers, 0.0
    return _evened(_stratified(bottom, middle, top), store.max_gap_k), heat


@step
def stand(store: LayeredStore, layers: Layers, hours: float = 1.0) -> Layers:
    """The layers after the standing loss, which is proportional to their heat and compounds.

    Each layer's lead over `empty_c` shrinks by the factor `kept_per_hour`^Δt.

    Parameters
    ----------
    store : LayeredStore
        The store.
    layers : Layers
        Its temperatures, °C.
    hours : float, default 1
        Length Δt of the step, h.

    Returns
    -------
    Layers
        The new temperatures, °C.
    """
    kept = store.kept_per_hour if hours == 1 else store.kept_per_hour**hours
    empty = store.empty_c
    return Layers(
        empty + kept * (layers.bottom - empty),
        empty + kept * (layers.middle - empty),
        empty + kept * (layers.top - empty),
    )


_LEAST_SPAN_K = 1e-9  # turns the case of equal inlet and target into the limit of the general one


class _Stream(NamedTuple):
    inlet_c: float
    k_per_kwh: float
    kwh_per_k: float
    wanted_kwh: float


@step
def _pass(
    store: LayeredStore, stream: _Stream, layer_c: float, given_kwh: float
) -> tuple[float, float]:
    ahead_k = layer_c - stream.inlet_c - given_kwh * stream.k_per_kwh
    possible = ahead_k * min(stream.kwh_per_k, store.layer_kwh_per_k)
    heat = max(min(possible, stream.wanted_kwh - given_kwh), 0.0)
    return layer_c - heat * store.layer_k_per_kwh, given_kwh + heat


@step
def _solar_turn(
    store: LayeredStore,
    collector: Collector,
    sun: tuple[float, float],
    layer_c: float,
    aperture_m2h: float,
    limit_kwh: float,
) -> tuple[float, float, float]:
    """One layer's new temperature, the heat that it took, and the aperture time left."""
    heat_w_per_m2 = useful_heat(collector, *sun, layer_c) if aperture_m2h > 0 else 0.0
    if heat_w_per_m2 <= 0:
        return layer_c, 0.0, aperture_m2h
    lift_k = min(heat_w_per_m2 / collector.flow_w_per_m2k, store.full_c - layer_c)
    offer = aperture_m2h * heat_w_per_m2 * 1e-3
    heat = max(min(offer, store.layer_kwh_per_k * lift_k, limit_kwh), 0.0)
    return layer_c + heat * store.layer_k_per_kwh, heat, aperture_m2h * (1 - heat / offer)


@step
def _below(layers: Layers, max_c: float) -> tuple[float, float, float]:
    bottom, middle, top = layers
    return max(max_c - bottom, 0.0), max(max_c - middle, 0.0), max(max_c - top, 0.0)


@step
def _stratified(a: float, b: float, c: float) -> Layers:
    low, high = min(a, b), max(a, b)
    return Layers(min(low, c), max(low, min(high, c)), max(high, c))


@step
def _evened(layers: Layers, gap_k: float) -> Layers:
    """Where mixing neighbours pair by pair ends, once no gap exceeds `gap_k`."""
    bottom, middle, top = layers
    moved = max(top - middle - gap_k, 0.0) / 2
    top, middle = top - moved, middle + moved
    moved = max(middle - bottom - gap_k, 0.0) / 2
    middle, bottom = middle - moved, bottom + moved
    if moved > 0 and top - middle > gap_k:
        mean = (bottom + middle + top) / 3
        return Layers(mean - gap_k, mean, mean + gap_k)
    return Layers(bottom, middle, top)
