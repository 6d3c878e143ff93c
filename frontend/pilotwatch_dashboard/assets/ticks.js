// A page asks for news less and less often while there is none, and not at all while it is out of sight.
(() => {
  function set(props) {
    const tick = document.querySelector("[data-tick]")?.dataset.tick;
    if (tick) window.dash_clientside.set_props(tick, props);
  }

  document.addEventListener("visibilitychange", () => set({ disabled: document.hidden, interval: 2000 }));
  document.addEventListener("click", (event) => event.target.closest("button") && set({ interval: 2000 }));
})();
