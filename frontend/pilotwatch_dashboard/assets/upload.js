// Sends a dropped file straight to the API, and hands each answer to the page. See pages/setup/importing.py.
(() => {
  let file, site, request, job;
  let options = {};

  const element = (id) => document.getElementById(id);
  const set = (id, props) => element("file-drop") && window.dash_clientside.set_props(id, props);

  function progress(text, share) {
    set("file-progress", { hidden: !text });
    set("file-doing", { children: text });
    set("file-bar", { value: share === undefined ? null : String(share) });
  }

  // Resolves with the answer's body. A request that a newer one has replaced never resolves.
  function send(route, query, working) {
    request?.abort();
    const sent = (request = new XMLHttpRequest());
    const page = element("file-drop");
    return new Promise((resolve) => {
      const finish = (body) => {
        if (sent !== request) return;
        request = undefined;
        progress("");
        // Another site's page must not show this one's answer.
        if (page === element("file-drop")) resolve(body);
      };
      sent.open("POST", `/api/v1/sites/${site}/${route}?${new URLSearchParams(query)}`);
      sent.setRequestHeader("Content-Type", "application/octet-stream");
      sent.responseType = "json";
      sent.upload.onprogress = ({ loaded, total }) =>
        progress(`${working}: ${Math.floor((100 * loaded) / total)} % sent`, loaded / total);
      sent.upload.onload = () => progress(`${working}…`);
      sent.onload = () => finish(sent.response ?? { detail: `the server answered with status ${sent.status}` });
      sent.onerror = () => finish({ detail: "the file could not be read or sent; choosing it again is safe" });
      progress(`${working}…`);
      sent.send(file);
    });
  }

  async function propose() {
    set("file-receipt", { data: null });
    set("file-message", { children: null });
    set("file-columns", { children: null });
    const body = await send("proposals", options, `Reading ${file.name}`);
    set("file-answer", { data: { file: file.name, options, body, at: Date.now() } });
  }

  function take(chosen) {
    if (!chosen) return;
    [file, site, options] = [chosen, location.pathname.split("/")[2], {}];
    set("file-read", { children: null });
    propose();
  }

  const query = () => [...Object.entries(job.options), ...job.map.map((pair) => ["map", pair])];

  async function store() {
    const named = ["filename", [...file.name.replace(/[\x00-\x1f\x7f]/g, " ")].slice(0, 200).join("")];
    set("file-receipt", { data: null });
    set("file-receipt", { data: await send("readings", [...query(), named], "Importing") });
  }

  async function check() {
    const found = await send("readings", [...query(), ["dry_run", "true"]], "Checking");
    if (found.detail || found.rejected || found.updated || found.warnings.length) set("file-receipt", { data: found });
    else store();
  }

  function choose() {
    const input = Object.assign(document.createElement("input"), { type: "file" });
    input.onchange = () => take(input.files[0]);
    input.click();
  }

  const buttons = { "file-choose": choose, "file-store": store, "file-again": propose };
  document.addEventListener("click", (event) => buttons[event.target.id]?.());

  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!element("file-drop") || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      element("file-drop").classList.toggle("over", name === "dragover");
      if (name === "drop") take(event.dataTransfer.files[0]);
    });
  }
  window.addEventListener("beforeunload", (event) => request && event.preventDefault());

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    upload: {
      run(confirmed) {
        if (!confirmed || !file) return;
        job = confirmed;
        check();
      },
      reread() {
        const controls = window.dash_clientside.callback_context.inputs_list[0];
        const given = controls.filter(({ value }) => value).map(({ id, value }) => [id.option, value]);
        const isSame = given.length === Object.keys(options).length && given.every(([k, v]) => options[k] === v);
        if (!file || !controls.length || isSame) return;
        options = Object.fromEntries(given);
        propose();
      },
    },
  });
})();
