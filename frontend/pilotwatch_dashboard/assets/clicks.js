// Clicks that need no server: saving a chart, and opening a figure's explanation in place.

function saveChart(button) {
  const plot = button.closest(".chart").querySelector(".js-plotly-plot");
  const chart = button.closest(".chart").querySelector(".graph").id.replace(/-graph$/, "");
  const site = location.pathname.split("/")[2] ?? "sites";
  window.Plotly.downloadImage(plot, {
    format: button.value,
    filename: `${site}-${chart}`.replace(/[^\w.-]/g, "_"),
    width: 1100,
    height: plot.clientHeight,
    scale: button.value === "png" ? 2 : 1,
  });
}

document.addEventListener("click", (event) => {
  const button = event.target.closest(".save button");
  if (button) {
    saveChart(button);
  }
  const figure = event.target.closest("a.figure");
  if (figure && document.getElementById("explained") && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    window.dash_clientside.set_props("explained", { value: new URL(figure.href).searchParams.get("explain") });
    window.dash_clientside.set_props("explanation", { opened: true });
  }
});
