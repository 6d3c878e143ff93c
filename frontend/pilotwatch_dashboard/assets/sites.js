// The table of sites. Its lines come from pages/portfolio/table.py, with problems first.
(() => {
  let sorted = { by: "Data", direction: 1 };

  function element(tag, props, ...children) {
    const made = Object.assign(document.createElement(tag), props);
    made.append(...children.filter(Boolean));
    return made;
  }

  function compare(one, other) {
    const [a, b] = [one[sorted.by].order, other[sorted.by].order];
    return a === null || b === null ? (a === null) - (b === null) : sorted.direction * ((a > b) - (a < b));
  }

  function heading(name, lines) {
    const isSorted = name === sorted.by;
    const onclick = () => {
      sorted = { by: name, direction: isSorted ? -sorted.direction : 1 };
      table(lines);
    };
    const button = element("button", { onclick, name }, name, isSorted && (sorted.direction > 0 ? " ▲" : " ▼"));
    const ariaSort = isSorted ? (sorted.direction > 0 ? "ascending" : "descending") : null;
    return element("th", { scope: "col", ariaSort }, button);
  }

  function cell([name, { text, style, href, small }]) {
    const shown = href ? element("a", { href, className: "within" }, text) : element("span", { className: style }, text);
    const made = element(href ? "th" : "td", href ? { scope: "row" } : {}, shown, " ", small && element("small", {}, small));
    made.dataset.name = name;
    return made;
  }

  function table(lines) {
    const place = document.getElementById("site-table");
    if (!lines?.length) return void place?.replaceChildren();
    const focused = place.contains(document.activeElement) && document.activeElement;
    const head = element("thead", {}, element("tr", {}, ...Object.keys(lines[0]).map((name) => heading(name, lines))));
    const rows = [...lines].sort(compare).map((line) => element("tr", {}, ...Object.entries(line).map(cell)));
    const caption = element("caption", { className: "unseen" }, "Sites");
    const whole = element("table", { className: "stacks sites" }, caption, head, element("tbody", {}, ...rows));
    place.replaceChildren(element("div", { className: "card scroll" }, whole));
    const again = [...place.querySelectorAll("a, button")];
    if (focused) again.find((one) => one.name === focused.name && one.href === focused.href)?.focus();
  }

  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.sites = { table };
})();
