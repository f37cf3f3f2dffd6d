/* The span and the cursor, which all of a page's timelines share and the URL holds. */
(() => {
  const SHORTEST_S = 1;
  const round = (seconds) => Math.round(seconds * 100) / 100;
  const view = (hemo.view = { span: null, cursor: null, duration: null, events: [] });

  view.range = () => view.span || [0, view.duration];

  /** The span nearest to the one asked for that lies within the case. */
  view.fit = (from, to) => {
    const width = Math.min(Math.max(to - from, SHORTEST_S), view.duration);
    const start = Math.min(Math.max((from + to - width) / 2, 0), view.duration - width);
    return [round(start), round(start + width)];
  };

  view.show = (from, to) => {
    const span = view.fit(from, to);
    view.span = span[1] - span[0] >= view.duration - 0.02 ? null : span;
    dash_clientside.set_props("span", { data: view.span });
  };

  view.place = (seconds) => {
    view.cursor = round(Math.min(Math.max(seconds, 0), view.duration));
    hemo.redrawOverlays();
    dash_clientside.set_props("cursor", { data: view.cursor });
  };

  /** Place the cursor, and bring it into sight. */
  view.reveal = (seconds) => {
    const [from, to] = view.range();
    if (seconds < from || seconds > to) view.show(seconds - (to - from) / 2, seconds + (to - from) / 2);
    view.place(seconds);
  };

  view.zoomed = (factor, about, [from, to] = view.range()) =>
    view.fit(about - (about - from) * factor, about + (to - about) * factor);

  dash_clientside.hemo.follow = (span, cursor, landmarks) => {
    Object.assign(view, { cursor, duration: landmarks.duration, events: landmarks.events });
    view.span = span && view.duration ? view.fit(...span) : span;
    if (/^\/(case\/|meeting)/.test(location.pathname)) document.title = landmarks.title;
    hemo.keepInUrl({ from: span && span[0], to: span && span[1], at: cursor });
    hemo.redrawOverlays();
    return dash_clientside.no_update;
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-go]");
    if (!button) return;
    const [start, end] = button.dataset.go.split(",").map(Number);
    const margin = Math.max((end - start) / 2, 20);
    const [from, to] = view.fit(start - margin, end + margin);
    const at = round((start + end) / 2);
    if (button.dataset.page) {
      hemo.go(`${location.pathname.match(/^\/case\/[^/]+/)[0]}/${button.dataset.page}?from=${from}&to=${to}&at=${at}`);
    } else {
      view.show(from, to);
      view.place(at);
    }
  });
})();
