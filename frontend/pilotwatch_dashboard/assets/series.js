// Zooming the readings chooses the period. Their axis counts milliseconds since 1970, so a repeated hour has two places.

window.dash_clientside = window.dash_clientside ?? {};
window.dash_clientside.series = {
  zoom(dragged, _closer, _wider, figure) {
    const moment = (time) => new Date(Math.min(Math.max(time, 0), Date.UTC(2100, 0, 1))).toISOString().slice(0, 19) + "Z";
    const inward = { "series-closer": 0.375, "series-wider": -1.5 }[window.dash_clientside.callback_context.triggered_id];
    const drawn = dragged?.["xaxis.range"] ?? [dragged?.["xaxis.range[0]"], dragged?.["xaxis.range[1]"]];
    const [start, end] = (inward ? figure?.layout?.xaxis?.range : drawn) ?? [];
    if (start === undefined || end === undefined) return;
    const cut = (inward ?? 0) * (end - start);
    window.dash_clientside.period.between(moment(start + cut), moment(Math.max(end - cut, start + cut + 1000)));
  },
};
