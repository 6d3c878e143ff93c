// A block of cells pasted into a rating's table goes to the server, which lays it over the table from that cell on.

document.addEventListener("paste", (event) => {
  const cell = event.target.closest?.("#rating-form table td");
  const text = event.clipboardData.getData("text/plain");
  if (cell && /[\t\n]/.test(text.trim())) {
    event.preventDefault();
    const place = { row: cell.parentElement.sectionRowIndex, column: cell.cellIndex - 1 };
    event.target.blur();
    window.dash_clientside.set_props("rating-paste", {
      data: { table: cell.closest("table").dataset.table, ...place, text, at: Date.now() },
    });
  }
});
