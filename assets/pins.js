/* Pins a case's notes along the top of its timelines. */
(() => {
  let notes = [];

  function pin(plot) {
    plot.querySelectorAll(".pin").forEach((each) => each.remove());
    if (!plot.classList.contains("timeline")) return;
    const { left, area, range } = hemo.geometry(plot);
    for (const [from, to, words] of notes.filter(([start, end]) => end >= range[0] && start <= range[1])) {
      const mark = hemo.element("div", "pin", plot);
      const [start, end] = [left(Math.max(from, range[0])), left(Math.min(to, range[1]))];
      mark.title = words;
      Object.assign(mark.style, { left: `${start}px`, width: `${end - start}px`, top: `${area.t}px` });
    }
  }

  const timelines = () => [...document.querySelectorAll(".timeline")];

  dash_clientside.hemo.pin = (pinned) => {
    notes = pinned ?? [];
    timelines().forEach(pin);
    return dash_clientside.no_update;
  };

  new MutationObserver(() => {
    for (const plot of timelines().filter((each) => !each.pinned)) {
      plot.pinned = true;
      plot.on("plotly_afterplot", () => pin(plot));
      pin(plot);
    }
  }).observe(document.documentElement, { childList: true, subtree: true });

  /** The page on show and its choices, as a saved view keeps them. */
  hemo.viewOnShow = () => {
    const query = new URLSearchParams(location.search);
    ["hide", "then"].forEach((name) => query.delete(name));
    const tab = document.querySelector("main [id$=-tab] :checked + label, #agreement-measure :checked + label")?.textContent;
    return { page: document.querySelector("main").className.replace("page-", ""), tab, query: `${query}`, nonce: Math.random() };
  };
})();
