// The period stands in the address. Choosing another adds an entry to the history, so Back returns.
(() => {
  const OLD = ["first", "last", "view", "explain"];
  const dayAfter = (day) => new Date(Date.parse(day) + 86_400_000).toISOString().slice(0, 10);

  // An address that is only a query changes those parameters, and keeps the page's others.
  function go(address) {
    const target = new URL(address, location.href);
    const query = new URLSearchParams(address.startsWith("?") ? location.search : "");
    OLD.forEach((name) => query.delete(name));
    target.searchParams.forEach((value, name) => (value ? query.set(name, value) : query.delete(name)));
    document.querySelectorAll("details.menu").forEach((menu) => (menu.open = false));
    window.lastFocus = document.activeElement?.closest(".menu")?.querySelector("summary").id ?? document.activeElement?.id;
    if (target.pathname !== location.pathname) scrollTo(0, 0);
    history.pushState({}, "", `${target.pathname}?${query}`);
    dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
  }

  const between = (from, to) => go(`?${new URLSearchParams({ period: "", from, to, by: "" })}`);

  function showTyped() {
    const days = ["period-first", "period-last"].map((id) => document.getElementById(id));
    const [first, last] = days.map((field) => field.value).sort();
    if (first && Number.isFinite(Date.parse(last))) between(first, dayAfter(last));
    else days.find((field) => !field.value)?.focus();
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='?'], a.within");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      go(link.getAttribute("href"));
    }
    if (event.target.id === "period-show") showTyped();
    document.querySelectorAll("details.menu[open]").forEach((menu) => (menu.open = menu.contains(event.target)));
  });
  document.addEventListener("keydown", (event) => {
    const menu = event.target.closest("details.menu[open]");
    if (menu && event.key === "Escape") {
      menu.open = false;
      menu.querySelector("summary").focus();
    }
    if (menu && event.key === "Enter" && event.target.type === "date") showTyped();
  });

  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.period = {
    between,
    // A bar or a point carries its address. A heat map's rows have one each, to which the day is added.
    drill(click, figure) {
      const [point] = click?.points ?? [];
      const ofRow = figure?.layout?.meta?.days?.[point?.y] ?? figure?.layout?.meta?.day;
      const day = String(point?.x).slice(0, 10);
      if (ofRow && point) go(`${ofRow}&from=${day}&to=${dayAfter(day)}`);
      else if (typeof point?.customdata === "string") go(point.customdata);
    },
  };
})();
