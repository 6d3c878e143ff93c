"""How well a controller optimises and predicts."""

from dataclasses import replace
from functools import partial

import numpy as np

from pilotwatch.balance import assets, flows
from pilotwatch.balance.factors import factor, weighted
from pilotwatch.balance.succession import unknown_during
from pilotwatch.grid.flow import Flow, combine, present
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Mean, OptionalSteps, Parameter, Steps, Total, Values, percent, ratio
from pilotwatch.kpis.inputs import assumed, find, made_input, parameters
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import caution
from pilotwatch.site import units

kpi = partial(definition.kpi, group="Control", assets=["controller"], better="lower")
score = partial(
    kpi,
    unit="points",
    formula=r"\sum_t \alpha \left(\frac{Q_t}{COP} - E_{PV,t}\right)^2 + \beta\, p_t E_{import,t} "
    r"- \gamma \frac{E_{export,t}}{p_{export,t}}",
    sources=["HYSTORE TECH 4"],
    departure="HYSTORE counts export as negative, which would punish it; here it is positive, and so rewarded. "
    "The terms have different units, so the sum is a score and not money.",
    additive=True,
    undefined_when="electricity was exported at a price of zero, or heat was delivered without electricity",
)
error = partial(kpi, unit="%", sources=["HYSTORE TECH 5.3"], undefined_when="the real value averages zero")


@made_input
def controlled_output(frame: Frame, controller: str, use: str | None) -> Flow:
    """The site's `plant_output`, while the controller is in service."""
    why = caution("not_in_service", "Time in which {assets} was not in service doesn't count.", asset=controller)
    return unknown_during(find(frame, "plant_output", None, use), ~assets.in_service(frame, controller), why)


@made_input
def controlled_electricity(frame: Frame, _: object, use: str | None) -> Flow:
    """The site's `plant_electricity`."""
    return find(frame, "plant_electricity", None, use)


@made_input
def controlled_pv(frame: Frame, *_: object) -> Flow:
    """The site's `pv_generation`."""
    return flows.site_flow(frame, "pv_generation")


@made_input
def pv_weight(frame: Frame, controller: str, _: object) -> Flow:
    """The controller's `weight_pv`, default 1."""
    return assumed(frame, controller, "weight_pv", 1)


@made_input
def grid_score(frame: Frame, controller: str, _: object) -> Flow:
    """`weight_import` × price × import − `weight_export` × export / export price. The weights default to 1."""
    cost = weighted(frame, {"electricity": flows.site_flow(frame, "grid_import")}, "price")
    result = cost * assumed(frame, controller, "weight_import", 1)
    for export in present(partial(flows.site_flow, frame, "grid_export")):
        price = factor(frame.priced_by or frame, "electricity", "export_price")
        with np.errstate(all="ignore"):
            weighed = export * assumed(frame, controller, "weight_export", 1)
            result -= combine(lambda sold, per_kwh: np.where(sold == 0, 0.0, sold / per_kwh), weighed, price)
    return result


@made_input
def real_value(frame: Frame, controller: str, _: object) -> Flow:
    """The series that the controller's `predicts` names."""
    (key,) = parameters(frame.site, controller, "predicts")
    return frame.series[key]


@made_input
def predicted_value(frame: Frame, controller: str, _: object) -> Flow:
    """The controller's `prediction`, in the unit of the series that it predicts."""
    site, flow = frame.site, find(frame, "prediction", controller)
    (key,) = parameters(site, controller, "predicts")
    own = next(one.grid_unit for one in site.series.values() if one.asset == controller and one.role == "prediction")
    wanted = site.series[key].grid_unit
    return replace(flow, values=units.conversion(own, wanted)(flow.values)) if own and wanted else flow


@score(id="optimal_cost_dhw", name="Optimal cost, hot water", use="dhw")
@score(id="optimal_cost_cooling", name="Optimal cost, cooling", use="cooling")
@score(name="Optimal cost, heating", use="heating")
def optimal_cost_heating(
    controlled_output: Steps,
    controlled_electricity: Total,
    controlled_pv: OptionalSteps,
    pv_weight: Parameter,
    grid_score: Total,
    over: Over,
) -> Values:
    """The controller's objective, with energies in kWh per step and the period's measured COP."""
    output = over.total(controlled_output)
    cop = np.where(output > 0, ratio(output, of=controlled_electricity), np.inf)
    mismatch = controlled_output / cop[np.clip(over.period_of_step, 0, len(cop) - 1)] - controlled_pv
    return pv_weight * over.total(mismatch**2) * over.step_hours + grid_score


@kpi(name="Computation time", unit="s", formula=r"\overline{t_{compute}}", sources=["HYSTORE TECH 5.2"])
def computation_time(computation_time: Mean) -> Values:
    """The mean time that the controller reports for its calculation."""
    return computation_time


@error(
    name="Prediction error",
    formula=r"\overline{\left|\frac{x_{predicted} - x_{real}}{x_{predicted}}\right|}",
    undefined_when="every prediction was zero",
)
def prediction_error(predicted_value: Steps, real_value: Steps, over: Over) -> Values:
    """The mean error relative to the prediction, as HYSTORE prints it. Small predictions dominate it."""
    zeros = over.count(predicted_value == 0)
    over.note(caution("steps_left_out", "{n:.0f} step(s) with a prediction of zero are left out."), zeros > 0, n=zeros)
    return 100 * over.weighted_mean(np.abs((predicted_value - real_value) / predicted_value), predicted_value != 0)


@error(
    name="Prediction CV(RMSE)", formula=r"\frac{\sqrt{\overline{(x_{predicted} - x_{real})^2}}}{|\overline{x_{real}}|}"
)
def prediction_cv_rmse(predicted_value: Steps, real_value: Steps, over: Over) -> Values:
    """The root-mean-square error, relative to the mean real value."""
    return percent(np.sqrt(over.mean((predicted_value - real_value) ** 2)), of=np.abs(over.mean(real_value)))


@error(
    name="Prediction bias", better=None, formula=r"\frac{\overline{x_{predicted} - x_{real}}}{|\overline{x_{real}}|}"
)
def prediction_bias(predicted_value: Steps, real_value: Steps, over: Over) -> Values:
    """The mean error, relative to the mean real value. It is positive if predictions are too high."""
    return percent(over.mean(predicted_value - real_value), of=np.abs(over.mean(real_value)))
