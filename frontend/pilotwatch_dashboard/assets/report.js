// The printable report: draws the figures that its page carries, and hands the page with them to the Word writer.
(() => {
  const places = [...document.querySelectorAll("[data-figure]")];
  const drawn = places.map((place) => {
    const { data, layout } = JSON.parse(place.dataset.figure);
    return window.Plotly.newPlot(place, data, layout, { staticPlot: true });
  });

  async function asWord(button) {
    const outline = JSON.parse(document.getElementById("outline").textContent);
    for (const [number, chart] of outline.blocks.filter(({ kind }) => kind === "chart").entries()) {
      const plot = await drawn[number];
      const { width, height } = plot.layout;
      chart.png = await window.Plotly.toImage(plot, { format: "png", width, height, scale: 2.5, imageDataOnly: true });
    }
    const headers = { "Content-Type": "application/json" };
    const answer = await fetch(button.value, { method: "POST", headers, body: JSON.stringify(outline) });
    if (!answer.ok) throw new Error(answer.status === 422 ? await answer.text() : `status ${answer.status}`);
    if (answer.redirected) throw new Error("you are no longer signed in");
    const href = URL.createObjectURL(await answer.blob());
    Object.assign(document.createElement("a"), { href, download: button.name }).click();
  }

  document.getElementById("print")?.addEventListener("click", () => window.print());
  document.getElementById("word")?.addEventListener("click", async ({ target }) => {
    const problem = document.getElementById("word-problem");
    target.disabled = problem.hidden = true;
    await asWord(target).catch((error) => {
      Object.assign(problem, { hidden: false, textContent: `The Word file could not be made: ${error.message}.` });
    });
    target.disabled = false;
  });
})();
