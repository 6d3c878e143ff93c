// The series explorer's window. Its axis counts milliseconds since 1970, so a repeated local hour has two places.

window.dash_clientside = window.dash_clientside ?? {};
window.dash_clientside.series = {
  move(dragged, _earlier, _closer, _wider, _later, _whole, figure) {
    const { callback_context: context, no_update: unchanged } = window.dash_clientside;
    const button = context.triggered_id;
    const moment = (time) => new Date(Math.min(Math.max(time, 0), Date.UTC(2100, 0, 1))).toISOString();
    const between = (start, end) => [moment(start), moment(Math.max(end, start + 1000))];
    if (button === "series-whole") {
      return ["", ""];
    }
    if (button === "series-graph") {
      if (dragged?.["xaxis.autorange"]) {
        return ["", ""];
      }
      const [start, end] = dragged?.["xaxis.range"] ?? [dragged?.["xaxis.range[0]"], dragged?.["xaxis.range[1]"]];
      return start === undefined || end === undefined ? [unchanged, unchanged] : between(start, end);
    }
    const [start, end] = figure?.layout?.xaxis?.range ?? [];
    const shifts = {
      "series-earlier": [-0.5, -0.5],
      "series-later": [0.5, 0.5],
      "series-closer": [0.375, -0.375],
      "series-wider": [-1.5, 1.5],
    }[button];
    if (!shifts || start === undefined) {
      return [unchanged, unchanged];
    }
    return between(start + shifts[0] * (end - start), end + shifts[1] * (end - start));
  },
};
