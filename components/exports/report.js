/* Brings the report's linked plots to life with the app's own gestures, and no server behind them. */
(() => {
  const plot = document.getElementById(report.id);
  if (!plot) return;
  const meta = report.figure.layout.meta.timeline;
  const STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
  hemo.view.duration = meta.duration;

  hemo.preview = ([from, to]) => {
    const step = STEPS_S.find((each) => (to - from) / each <= 9) ?? 7 * 86400;
    const zero = meta.clock ?? 0;
    const ticks = [];
    for (let at = Math.ceil((from + zero) / step) * step - zero; at <= to; at += step) ticks.push(at);
    const words = ticks.map((at) => hemo.timeLabel(meta, at));
    Plotly.relayout(plot, { "xaxis.range": [from, to], "xaxis.tickvals": ticks, "xaxis.ticktext": words });
  };

  dash_clientside.set_props = (store) => (store === "span" ? hemo.preview(hemo.view.range()) : hemo.redrawOverlays());
  document.addEventListener("click", (event) => event.target.closest("[data-go]") && plot.scrollIntoView({ block: "center" }));
  // The wheel scrolls the report.
  plot.addEventListener("wheel", (event) => event.ctrlKey || event.stopImmediatePropagation(), { capture: true });
  document.documentElement.classList.add("scripted");
  Plotly.newPlot(plot, report.figure.data, report.figure.layout, { ...report.config, responsive: true });
})();
