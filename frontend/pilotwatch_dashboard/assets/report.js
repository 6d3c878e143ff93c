// The printable report: draws the figures that its page carries.

for (const place of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = JSON.parse(place.dataset.figure);
  window.Plotly.newPlot(place, data, { ...layout, width: 680, height: Number(place.dataset.height) }, { staticPlot: true });
}
document.getElementById("print")?.addEventListener("click", () => window.print());
