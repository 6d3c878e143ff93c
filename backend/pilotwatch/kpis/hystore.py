"""Tables 5 to 7 of HYSTORE D1.2: the KPIs behind each row."""

from typing import Literal, NamedTuple

Figure = Literal["value", "baseline", "future", "variation"]


class Line(NamedTuple):
    table: int
    code: str
    name: str
    kpis: tuple[str, ...]
    figure: Figure = "value"
    storage: tuple[str | None, ...] = ()  # the kinds of thermal store that the row is about


def _compared(table: int, codes: str, first: int, name: str, *kpis: str) -> list[Line]:
    figures: tuple[Figure, ...] = ("baseline", "future", "variation")
    return [Line(table, f"{codes}.{first + place}", f"{name} {one}", kpis, one) for place, one in enumerate(figures)]


def _store(code: str, name: str, *kpis: str) -> Line:
    """A store that doesn't say how it stores heat is listed with the PCM stores."""
    return Line(
        5, code, name, kpis, storage=("sorption",) if code.startswith("TECH 3") else ("latent", "sensible", None)
    )


LINES = (
    Line(5, "TECH 1.1", "COP heating", ("cop_heating",)),
    Line(5, "TECH 1.2", "COP cooling", ("cop_cooling",)),
    Line(5, "TECH 1.3", "COP DHW with PCM losses", ("cop_dhw",)),
    Line(5, "TECH 1.4", "COP DHW without PCM losses", ("cop_dhw_before_storage",)),
    _store("TECH 2.1", "Degree of compactness", "storage_compactness"),
    _store("TECH 2.2", "Energy storage capacity", "storage_capacity"),
    _store("TECH 2.3", "Energy storage density", "storage_density"),
    _store("TECH 2.4", "Energy storage efficiency", "storage_efficiency"),
    _store("TECH 2.5", "DHW charging cycles per day", "dhw_cycles"),
    _store("TECH 2.6", "Charge/discharge time", "charge_time", "discharge_time"),
    _store("TECH 3.1", "Operating temperature levels", "charge_temperature", "discharge_temperature"),
    _store("TECH 3.2", "Energy storage capacity", "storage_capacity"),
    _store("TECH 3.3", "Energy storage efficiency", "storage_efficiency"),
    _store("TECH 3.4", "Charge/discharge power", "charge_power", "discharge_power"),
    _store("TECH 3.5", "Charge/discharge time", "charge_time", "discharge_time"),
    Line(5, "TECH 4", "Optimal cost", ("optimal_cost_heating", "optimal_cost_cooling", "optimal_cost_dhw")),
    Line(5, "TECH 5.1", "Energy peak import/export", ("peak_import_energy", "peak_export_energy")),
    Line(5, "TECH 5.2", "Computational time of real time management", ("computation_time",)),
    Line(5, "TECH 5.3", "Prediction error", ("prediction_error",)),
    *_compared(5, "TECH 6", 1, "Total LOLP", "total_lolp", "total_lolp_thermal"),
    *_compared(5, "TECH 6", 4, "Internal LOLP", "internal_lolp", "internal_lolp_thermal"),
    *_compared(6, "EN 1", 1, "PEC", "primary_energy"),
    *_compared(6, "EN 2", 1, "Self-consumption", "self_consumption", "self_consumption_thermal"),
    *_compared(6, "EN 3", 1, "Self-sufficiency", "self_sufficiency", "self_sufficiency_thermal"),
    Line(6, "EN 4.1", "Lack of ramp probability", ("lorp_up", "lorp_down")),
    Line(6, "EN 4.2", "Insufficient ramp resources expectation", ("irre_up", "irre_down")),
    Line(6, "EN 4.3", "Peak load demand reduction", ("peak_import",), "variation"),
    Line(7, "ECO 1", "Cost of investment", ("investment_cost",)),
    Line(7, "ECO 2", "Payback period", ("simple_payback", "discounted_payback")),
    *_compared(7, "ECO 3", 1, "LCOE", "lcoe", "lcoe_thermal"),
    *_compared(7, "ECO 4", 1, "OPEX", "opex"),
    *_compared(7, "ECO 5", 1, "Feed-in revenues", "feed_in_revenue"),
)
