/* What the pointer does on a timeline. components/plots/timeline.py describes what is sent to the server. */
(() => {
  const SLOP_PX = 4;
  const GRAB_PX = 9;
  const WHEEL_REST_MS = 120;
  const LOCAL_TOOLS = ["zoom", "pan", "look"];

  const toolOf = (meta) =>
    document.getElementById(meta.gestures?.tools)?.querySelector("input:checked")?.value ?? (meta.role === "strip" ? "look" : "zoom");

  function spot(plot, event) {
    const box = plot.getBoundingClientRect();
    const g = hemo.geometry(plot);
    const [left, top] = [event.clientX - box.left, event.clientY - box.top];
    const inside = left >= g.area.l - GRAB_PX && left <= g.area.l + g.area.w + GRAB_PX;
    return { left, top, inside, time: Math.min(Math.max(g.time(left), g.range[0]), g.range[1]), lane: g.laneAt(top) };
  }

  function handleAt(plot, at, tool) {
    const g = hemo.geometry(plot);
    if (!g.meta.gestures || ["look", "exclude", "baseline"].includes(tool)) return null;
    const distance = (handle) =>
      Math.hypot(g.left(handle.x) - at.left, handle.moves === "x" ? 0 : g.top(at.lane, handle.y) - at.top);
    const nearest = [...g.meta.lanes[at.lane].handles].sort((a, b) => distance(a) - distance(b))[0];
    return nearest && distance(nearest) <= GRAB_PX ? nearest : null;
  }

  /* Each kind of drag has a move(to), a drop(to) and a click(). */

  function handleDrag(plot, from, handle, send) {
    const g = hemo.geometry(plot);
    // A drag that is nearly level or upright leaves the other value exactly as it was.
    const target = (to) => ({
      x: Math.abs(to.left - from.left) > SLOP_PX ? to.time : handle.x,
      y: handle.moves === "xy" && Math.abs(to.top - from.top) > SLOP_PX ? g.value(from.lane, to.top) : handle.y,
    });
    return {
      move(to) {
        const { x, y } = target(to);
        const ghost = plot.overlays.ghost;
        ghost.hidden = false;
        Object.assign(ghost.style, { left: `${g.left(x)}px`, top: `${g.top(from.lane, y)}px` });
        const value = handle.moves === "xy" ? [y.toFixed(y < 20 ? 1 : 0)] : [];
        hemo.showTip(plot, to.left, to.top, [hemo.timeLabel(g.meta, x, handle.moves === "x" ? 2 : 0), ...value]);
      },
      drop: (to) => send({ kind: "move", id: handle.id, ...target(to) }),
      click: () => (toolOf(g.meta) === "beats" ? send({ kind: "tap", id: handle.id, x: handle.x }) : hemo.view.place(handle.x)),
    };
  }

  function spanDrag(plot, from, done) {
    const span = (to) => [Math.min(from.time, to.time), Math.max(from.time, to.time)];
    return {
      move: (to) => hemo.cover(plot, "selection", ...span(to)),
      drop: (to) => Math.abs(to.left - from.left) > SLOP_PX && done(...span(to)),
    };
  }

  function slideDrag(plot, from, sign) {
    const g = hemo.geometry(plot);
    const perPixel = (g.range[1] - g.range[0]) / g.area.w;
    const [start, end] = hemo.view.range();
    const span = (to) => {
      const by = sign * (to.left - from.left) * perPixel;
      return hemo.view.fit(start + by, end + by);
    };
    return { move: (to) => hemo.preview(span(to)), drop: (to) => hemo.view.show(...span(to)) };
  }

  function shiftDrag(plot, from, send) {
    const g = hemo.geometry(plot);
    const shifted = [...plot.querySelectorAll(".scatterlayer .trace")].filter((node) => node.__data__[0].trace.legendgroup === "shift");
    const by = (to) => g.time(to.left) - g.time(from.left);
    const slide = (pixels) => shifted.forEach((node) => (node.style.transform = pixels ? `translateX(${pixels}px)` : ""));
    return {
      move(to) {
        slide(to.left - from.left);
        hemo.showTip(plot, to.left, to.top, [`${by(to) > 0 ? "+" : ""}${by(to).toFixed(2)} s`]);
      },
      drop(to) {
        plot.once("plotly_afterplot", () => slide(0));
        send({ kind: "shift", by: by(to) });
      },
    };
  }

  function dragFor(plot, from, event) {
    const { meta, value, time } = hemo.geometry(plot);
    const view = hemo.view;
    const tool = toolOf(meta);
    const send = (gesture) => hemo.send(meta.gestures.store, { ...gesture, tool, lane: from.lane });
    if (meta.role === "overview") {
      const inWindow = view.span && from.time >= view.span[0] && from.time <= view.span[1];
      return { ...(inWindow ? slideDrag(plot, from, 1) : spanDrag(plot, from, view.show)), click: () => view.reveal(from.time) };
    }
    const handle = handleAt(plot, from, tool);
    if (handle) return handleDrag(plot, from, handle, send);
    const local = LOCAL_TOOLS.includes(tool) || tool === "shift";
    const click = () => (local ? view.place(from.time) : send({ kind: "click", x: from.time, y: value(from.lane, from.top), reach: time(SLOP_PX) - time(0) }));
    if (meta.role === "lanes" && (tool === "pan" || event.shiftKey)) return { ...slideDrag(plot, from, -1), click };
    if (tool === "shift") return { ...shiftDrag(plot, from, send), click };
    if (meta.role === "strip") return { move() {}, drop() {}, click };
    const zooms = local || ["add", "landmark"].includes(tool);
    return { ...spanDrag(plot, from, zooms ? view.show : (start, end) => send({ kind: "span", from: start, to: end })), click };
  }

  hemo.listenTo = (plot) => {
    const active = () => plot.classList.contains("timeline");
    const tidy = () => ["selection", "pointer", "ghost", "tip"].forEach((name) => (plot.overlays[name].hidden = true));
    let held = null;
    let wheeled = null;

    plot.addEventListener("pointerdown", (event) => {
      const from = active() && event.button === 0 && spot(plot, event);
      if (!from?.inside) return;
      document.activeElement?.blur();
      plot.setPointerCapture(event.pointerId);
      held = { from, drag: dragFor(plot, from, event) };
    });

    plot.addEventListener("pointermove", (event) => {
      if (!active()) return;
      const at = spot(plot, event);
      if (held) {
        plot.dragging ||= Math.hypot(at.left - held.from.left, at.top - held.from.top) > SLOP_PX;
        if (plot.dragging) {
          tidy();
          held.drag.move(at);
        }
      } else if (at.inside) {
        plot.classList.toggle("grabbing", Boolean(handleAt(plot, at, toolOf(hemo.geometry(plot).meta))));
        hemo.hover(plot, at.left, at.top);
      } else tidy();
    });

    plot.addEventListener("pointerup", (event) => {
      if (!held) return;
      const { drag } = held;
      const dragged = plot.dragging;
      held = plot.dragging = null;
      tidy();
      if (dragged) drag.drop(spot(plot, event));
      else drag.click();
    });

    plot.addEventListener("pointercancel", () => (held = plot.dragging = null));
    plot.addEventListener("pointerleave", tidy);
    plot.addEventListener("dblclick", () => {
      const meta = active() && hemo.geometry(plot).meta;
      if (meta && meta.role !== "strip" && LOCAL_TOOLS.includes(toolOf(meta))) hemo.view.show(0, hemo.view.duration);
    });

    plot.addEventListener("wheel", (event) => {
      if (!active() || hemo.geometry(plot).meta.role !== "lanes") return;
      // On a page that scrolls, the wheel is the page's unless Ctrl is held.
      const page = plot.closest("main");
      if (page && page.scrollHeight > page.clientHeight + 1 && !event.ctrlKey) return;
      event.preventDefault();
      const span = hemo.view.zoomed(Math.exp(event.deltaY / 400), spot(plot, event).time, wheeled?.span);
      clearTimeout(wheeled?.timer);
      hemo.preview(span);
      const timer = setTimeout(() => {
        wheeled = null;
        hemo.view.show(...span);
      }, WHEEL_REST_MS);
      wheeled = { span, timer };
    }, { passive: false });
  };
})();
