// Sends a data package straight to the API, and shows the answer. See pages/new_site/page.py.
(() => {
  const element = (id) => document.getElementById(id);
  const set = (id, props) => element(id) && window.dash_clientside.set_props(id, props);
  const say = (text, kind = "info") => set("unpack-message", { children: text, className: `notice ${kind}`, hidden: false });

  function answered({ detail, site, name, readings, warnings }) {
    set("unpack-choose", { disabled: false });
    if (detail) return say(`${detail[0].toUpperCase()}${detail.slice(1)}.`, "warning");
    say([`Created ${name}, with ${readings.toLocaleString("en")} readings.`, ...warnings].join(" "));
    set("unpack-open", { href: `/sites/${site}`, hidden: false });
  }

  function send(file) {
    set("unpack-open", { hidden: true });
    const most = Number(element("unpack-choose").dataset.mib);
    // The server would hang up in the middle of it, and a browser then hides the reason.
    if (file.size > most * 2 ** 20) {
      return answered({ detail: `the file is larger than ${most} MiB; import it with "pilotwatch site unpack"` });
    }
    set("unpack-choose", { disabled: true });
    const request = new XMLHttpRequest();
    request.open("POST", `/api/v1/packages?${new URLSearchParams({ site: element("unpack-site").value.trim() })}`);
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => say(`${Math.floor((100 * loaded) / total)} % sent`);
    request.upload.onload = () => say(`Importing ${file.name}…`);
    request.onload = () => answered(request.response ?? { detail: `the server answered with status ${request.status}` });
    request.onerror = () => answered({ detail: "the file could not be read or sent; choosing it again is safe" });
    request.send(file);
  }

  document.addEventListener("click", (event) => {
    if (event.target.id !== "unpack-choose") return;
    const input = Object.assign(document.createElement("input"), { type: "file", accept: ".zip" });
    input.onchange = () => input.files[0] && send(input.files[0]);
    input.click();
  });
})();
