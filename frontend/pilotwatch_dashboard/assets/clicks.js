// What needs no server: the address, the window's title, saving a chart, and opening a figure's explanation in place.

const heading = () => document.querySelector("main h1")?.textContent ?? "";

window.dash_clientside = window.dash_clientside ?? {};
window.dash_clientside.shell = {
  address: () => ({ path: location.pathname, search: location.search, at: Date.now() }),
  name() {
    setTimeout(() => {
      const current = [...document.querySelectorAll("nav a.current")];
      current.forEach((link) => link.setAttribute("aria-current", "page"));
      document.title = [current.at(-1)?.textContent, heading(), "Pilotwatch"].filter(Boolean).join(" · ");
      if (window.lastFocus && document.activeElement === document.body) document.getElementById(window.lastFocus)?.focus();
      window.lastFocus = null;
    }, 300);
  },
};

for (const step of ["popstate", "_dashprivate_pushstate"]) {
  addEventListener(step, () => window.dash_clientside.set_props("address", { data: window.dash_clientside.shell.address() }));
}

function saveChart(button) {
  const plot = button.closest(".chart").querySelector(".js-plotly-plot");
  const chart = button.closest(".chart").querySelector(".graph").id.replace(/-graph$/, "");
  const site = location.pathname.split("/")[2] ?? "sites";
  // A saved chart travels without its page, so it says whose it is, and whether that is simulated.
  const simulated = document.querySelector(".badge.simulated") ? " (simulated data)" : "";
  const whose = location.pathname.startsWith("/sites/") ? heading() + simulated : simulated && "Includes simulated data";
  const said = [whose, document.querySelector(".credit")?.textContent].filter(Boolean).join(" · ");
  const text = said.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const { annotations = [], margin } = plot.layout;
  const label = { text, xref: "paper", yref: "paper", x: 1, y: 1, xanchor: "right", yanchor: "bottom", showarrow: false };
  const layout = { ...plot.layout, annotations: [...annotations, { ...label, yshift: margin.t }] };
  const figure = { data: plot.data, layout: { ...layout, margin: { ...margin, t: margin.t + 24 } } };
  window.Plotly.downloadImage(figure, {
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
