/* Moves between pages without reloading, and keeps the address bar and the route store in step. */
(() => {
  const tab = Math.random().toString(36).slice(2);
  function route() {
    document.title = "hemoreview"; // until a case's page gives its own
    return { path: location.pathname, search: location.search, tab, nonce: Math.random() };
  }
  const caseOf = (path) => (path.match(/^\/case\/([^/]+)/) || [])[1];

  /** Within one case, the span, the cursor and the lanes go along to the next page. */
  function push(href) {
    const url = new URL(href, location.href);
    if (!url.search && caseOf(url.pathname) && caseOf(url.pathname) === caseOf(location.pathname)) {
      url.search = location.search;
    }
    history.pushState(null, "", url);
  }

  hemo.go = (href) => {
    // A bare link between the pages of an analysed case changes neither the span nor the cursor.
    const turning = Boolean(hemo.view.duration) && !href.includes("?");
    push(href);
    hemo.send("route", { ...route(), turning });
  };

  hemo.keepInUrl = (values) => {
    const url = new URL(location.href);
    for (const [name, value] of Object.entries(values)) {
      if (value === null || value === undefined) url.searchParams.delete(name);
      else url.searchParams.set(name, value);
    }
    history.replaceState(null, "", url.href.replaceAll("%2C", ","));
  };

  dash_clientside.hemo.navigate = (order) => {
    if (order && order.url) push(order.url);
    return route();
  };

  const loaded = {};
  const load = (src) =>
    new Promise((onload) => {
      const onerror = () => onload(delete loaded[src]);
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    });

  // Once a session has expired every request is refused; a reload leads to the login form.
  const plainFetch = window.fetch;
  window.fetch = async (...request) => {
    const response = await plainFetch(...request);
    if (response.status === 401) location.reload();
    if (response.url.includes("_dash-update-component")) await window.plotlyComing;
    const script = response.headers.get("Hemoreview-Needs");
    if (script) await (loaded[script] ??= load(script));
    return response;
  };

  window.addEventListener("popstate", () => hemo.send("route", route()));
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a.route");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      hemo.go(link.getAttribute("href"));
    }
  });
})();
