/* Draws the labels, the cursor, the overview's window and the tooltip over each figure that components/plots/timeline.py made. */
(() => {
  const metaOf = (plot) => plot.layout?.meta?.timeline;
  const yAxis = (plot, lane) => plot._fullLayout[`yaxis${lane + 2}`];

  /** Conversions between a timeline's values and pixels from its top left corner. */
  const geometry = (hemo.geometry = (plot) => {
    const axis = plot._fullLayout.xaxis;
    const area = plot._fullLayout._size;
    const meta = metaOf(plot);
    return {
      meta,
      area,
      range: axis.range,
      left: (time) => axis._offset + axis.l2p(time),
      time: (left) => axis.p2l(left - axis._offset),
      top: (lane, value) => yAxis(plot, lane)._offset + yAxis(plot, lane).l2p(value),
      value: (lane, top) => yAxis(plot, lane)?.p2l(top - yAxis(plot, lane)._offset) ?? 0,
      laneAt(top) {
        const share = 1 - (top - area.t) / area.h;
        const lane = meta.lanes.findIndex((each) => share >= each.bottom);
        return lane < 0 ? meta.lanes.length - 1 : lane;
      },
    };
  });

  hemo.timeLabel = (meta, seconds, decimals = 0) => {
    const scale = 10 ** decimals;
    let total = Math.round((seconds + (meta.clock ?? 0)) * scale) / scale;
    if (meta.clock !== null) total = ((total % 86400) + 86400) % 86400;
    const size = Math.abs(total);
    const two = (value, places = 0) => value.toFixed(places).padStart(places ? places + 3 : 2, "0");
    const hours = Math.floor(size / 3600);
    return `${total < 0 ? "−" : ""}${meta.clock === null ? hours : two(hours)}:${two(Math.floor(size / 60) % 60)}:${two(size % 60, decimals)}`;
  };

  /** Show one of a plot's overlays between two times, or hide it. */
  hemo.cover = (plot, name, from, to = from) => {
    const { left, area, range } = geometry(plot);
    const overlay = plot.overlays[name];
    overlay.hidden = from === null || to < range[0] || from > range[1];
    if (overlay.hidden) return;
    const [start, end] = [left(Math.max(from, range[0])), left(Math.min(to, range[1]))];
    Object.assign(overlay.style, { left: `${start}px`, width: `${end - start}px`, top: `${area.t}px`, height: `${area.h}px` });
  };

  hemo.showTip = (plot, left, top, lines) => {
    const tip = plot.overlays.tip;
    tip.replaceChildren();
    lines.forEach((line, index) => hemo.element(index ? "div" : "b", "", tip, line));
    tip.hidden = false;
    const flip = left + tip.offsetWidth + 20 > plot.clientWidth;
    tip.style.left = `${flip ? left - tip.offsetWidth - 12 : left + 12}px`;
    tip.style.top = `${Math.max(Math.min(top + 12, plot.clientHeight - tip.offsetHeight), 0)}px`;
  };

  function valueNear(trace, time, within) {
    let [low, high] = [0, trace.x.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (trace.x[middle] < time) low = middle;
      else high = middle;
    }
    const index = time - trace.x[low] < trace.x[high] - time ? low : high;
    return Math.abs(trace.x[index] - time) <= within ? trace.y[index] : NaN;
  }

  hemo.hover = (plot, left, top) => {
    const { meta, time, laneAt, range } = geometry(plot);
    const [at, lane, near] = [time(left), laneAt(top), time(left + 5) - time(left)];
    const lines = [hemo.timeLabel(meta, at, range[1] - range[0] < 30 ? 2 : 0)];
    const slack = (from, to) => (to - from < near && meta.lanes[lane].tips.length < 100 ? near / 2 : 0);
    for (const trace of plot._fullData) {
      if (trace.yaxis !== `y${lane + 2}`) continue;
      for (const [when, value] of trace.meta?.extremes ?? []) if (Math.abs(when - at) <= near) lines.push(`Briefly ${+value.toPrecision(3)}`);
      if (!trace.meta?.label || !trace.x?.length) continue;
      const value = valueNear(trace, at, Math.max(near, 1.5, (range[1] - range[0]) / 120));
      if (Number.isFinite(value)) lines.push(`${trace.meta.label} ${value.toFixed(trace.meta.decimals)} ${trace.meta.unit}`);
    }
    for (const [from, to, words] of meta.lanes[lane].tips) if (at >= from - slack(from, to) && at < to + slack(from, to)) lines.push(words);
    for (const [when, words] of meta.events) if (Math.abs(when - at) <= near) lines.push(words);
    hemo.cover(plot, "pointer", at);
    hemo.showTip(plot, left, top, lines);
  };

  const LETTER_EM = 0.56;
  const SHIFTS = { left: 0, top: 0, right: -100, bottom: -100 };
  const LABEL_STYLE = { position: "absolute", display: "grid", width: "max-content", padding: "0 2px", lineHeight: 1.15, whiteSpace: "nowrap" };

  /** The figure's hidden annotations. Their tags give way to styles, and the rest stays text. */
  function writeLabels(plot) {
    const { left, area, range } = geometry(plot);
    const labels = document.createDocumentFragment();
    let free = 0;
    for (const note of plot.layout.annotations ?? []) {
      const onAxis = note.xref === "x";
      if (note.visible !== false || (onAxis && (note.x < range[0] || note.x > range[1]))) continue;
      const x = (onAxis ? left(note.x) : area.l + note.x * area.w) + (note.xshift ?? 0);
      // Events' labels were spaced for a laptop's width.
      if (onAxis && x < free) continue;
      if (onAxis) free = x + LETTER_EM * (note.font?.size ?? 10) * (note.text.length + 1);
      const label = hemo.element("div", `dim ${note.name ?? ""}`, labels);
      note.text.split("<br>").forEach((line) => {
        const words = line.replace(/<[^>]*>/g, "").replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
        hemo.element(line.startsWith("<b>") ? "b" : "span", "", label, words);
      });
      if (note.hovertext) {
        Object.assign(label, { className: "dim mark", tabIndex: 0, role: "note", ariaLabel: `${label.innerText}: ${note.hovertext}` });
        label.dataset.tip = note.hovertext;
      }
      Object.assign(label.style, LABEL_STYLE, {
        left: `${x}px`,
        top: `${area.t + (1 - note.y) * area.h}px`,
        maxWidth: `${plot._fullLayout.width - x}px`,
        transform: `translate(${SHIFTS[note.xanchor] ?? -50}%, ${SHIFTS[note.yanchor] ?? -50}%)`,
        fontSize: `${note.font?.size ?? plot._fullLayout.font.size}px`,
      });
      // Darkened or lightened by the theme, to be legible.
      if (note.font?.color && note.font.color !== plot.layout.font.color) label.style.color = `color-mix(in srgb, ${note.font.color} 70%, var(--text))`;
    }
    plot.overlays.labels.replaceChildren(labels);
    Object.assign(plot.overlays.labels.style, { left: 0, top: 0 });
    plot.overlays.labels.hidden = false;
  }

  function redraw(plot, drawn = true) {
    const meta = metaOf(plot);
    plot.classList.toggle("timeline", Boolean(meta));
    if (!meta) return;
    if (!plot.overlays) {
      const names = ["labels", "episode", "window", "selection", "cursor", "pointer", "ghost", "tip"];
      plot.overlays = Object.fromEntries(names.map((name) => [name, hemo.element("div", `overlay overlay-${name}`, plot)]));
      Object.values(plot.overlays).forEach((overlay) => (overlay.hidden = true));
      hemo.listenTo(plot);
    }
    if (drawn) writeLabels(plot);
    if (drawn) plot.closest(".grow")?.style.setProperty("--least", `${meta.least_px}px`);
    hemo.cover(plot, "cursor", hemo.view.cursor);
    hemo.cover(plot, "episode", ...((meta.role === "lanes" && plot.closest(".review") && hemo.view.episode) || [null]));
    if (meta.role === "overview" && !plot.dragging) hemo.cover(plot, "window", ...(hemo.view.span || [null]));
  }

  const plots = () => [...document.querySelectorAll(".js-plotly-plot")].filter((plot) => plot._fullLayout && plot.on);
  hemo.redrawOverlays = () => plots().forEach((plot) => redraw(plot, false));

  /** Move the linked plots at once; the server's finer data follows when the span is set. */
  hemo.preview = (span) => {
    for (const plot of plots()) {
      const role = metaOf(plot)?.role;
      if (role === "lanes") Plotly.relayout(plot, { "xaxis.range": [...span] });
      if (role === "overview") hemo.cover(plot, "window", ...span);
    }
  };

  new MutationObserver(() => {
    for (const plot of plots().filter((each) => !each.watched)) {
      plot.watched = true;
      plot.on("plotly_afterplot", () => redraw(plot));
      redraw(plot);
    }
  }).observe(document.documentElement, { childList: true, subtree: true });
})();
