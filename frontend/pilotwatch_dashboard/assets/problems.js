// Dash says nothing when a callback fails, so a page whose server is gone would go on looking live.
(() => {
  const AWAY = "The server isn't answering, so this page may be out of date. Check your connection.";
  const BROKEN = "Part of this page could not be drawn. Load it again; if that doesn't help, the server's log says why.";
  const send = window.fetch;
  let shown;

  function say(text) {
    shown = text;
    window.dash_clientside.set_props("problem-text", { children: text });
    window.dash_clientside.set_props("problem", { hidden: !text });
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return send(address, options);
    const answer = await send(address, options).catch((error) => {
      say(AWAY);
      throw error;
    });
    if (answer.status >= 500) say(answer.status === 500 ? BROKEN : AWAY);
    else if (shown === AWAY) say("");
    return answer;
  };
  document.addEventListener("click", (event) => event.target.closest("#problem button, nav a, header a") && say(""));
})();
