/* The keyboard. A button with data-key does what that key does; one with data-press is pressed by it. */
(() => {
  const press = (id) => document.getElementById(id)?.click();

  function moveView(key, shift) {
    const view = hemo.view;
    if (!view.duration || !document.querySelector(".timeline")) return false;
    const [from, to] = view.range();
    const inSight = view.cursor >= from && view.cursor <= to;
    const about = inSight ? view.cursor : (from + to) / 2;
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (direction && shift) view.reveal(view.cursor + direction * Math.max((to - from) / 100, 0.5));
    else if (direction) view.show(from + (direction * (to - from)) / 4, to + (direction * (to - from)) / 4);
    else if (key === "+" || key === "=") view.show(...view.zoomed(0.5, about));
    else if (key === "-" || key === "_") view.show(...view.zoomed(2, about));
    else if (key === "0") view.show(0, view.duration);
    else if (key === "n" || key === "p") {
      const next = key === "n"
        ? view.events.find((time) => time > view.cursor + 0.01)
        : view.events.findLast((time) => time < view.cursor - 0.01);
      if (next !== undefined) view.reveal(next);
    } else return false;
    return true;
  }

  /** Enter on a tool that takes a span applies it to the span on show, as a drag across it would. */
  function applyTool(radio) {
    const gesturesOf = (plot) => plot.layout.meta.timeline.role === "lanes" && plot.layout.meta.timeline.gestures;
    const gestures = [...document.querySelectorAll(".timeline")].map(gesturesOf).find((each) => each && document.getElementById(each.tools)?.contains(radio));
    if (!gestures || !hemo.view.span || ["zoom", "pan", "add", "landmark", "shift"].includes(radio.value)) return false;
    hemo.send(gestures.store, { kind: "span", tool: radio.value, from: hemo.view.span[0], to: hemo.view.span[1], lane: 0 });
    return true;
  }

  const FINE_S = 0.02;

  /** The cursor steps along the raw strip; with Edit beats chosen, keys act where it stands. */
  function editBeats(key) {
    const meta = document.querySelector("#strip .timeline")?.layout.meta.timeline;
    const tool = document.querySelector("#beat-tool input[value=beats]");
    if (!meta || !tool) return false;
    const { cursor, place } = hemo.view;
    const marks = meta.lanes.flatMap((lane) => lane.handles);
    const [mark] = [...marks].sort((a, b) => Math.abs(a.x - cursor) - Math.abs(b.x - cursor));
    const send = (gesture) => hemo.send(meta.gestures.store, { ...gesture, tool: "beats" });
    if (key === "b") document.querySelector(`#beat-tool input[value=${tool.checked ? "look" : "beats"}]`).click();
    else if (key === ".") place(marks.find((each) => each.x > cursor + 0.01)?.x ?? cursor + 1);
    else if (key === ",") place(marks.findLast((each) => each.x < cursor - 0.01)?.x ?? cursor - 1);
    else if (key === ">" || key === "<") place(cursor + (key === ">" ? FINE_S : -FINE_S));
    else if (!tool.checked) return false;
    else if (key === "i" || key === "Insert") send({ kind: "click", x: cursor });
    else if (mark && key === "v") send({ kind: "move", id: mark.id, x: cursor });
    else if (mark && (key === "x" || key === "Delete")) send({ kind: "tap", id: mark.id, x: mark.x });
    else return false;
    return true;
  }

  function act(event) {
    const key = event.key;
    if (event.ctrlKey || event.metaKey) {
      const letter = key.toLowerCase();
      if (letter !== "z" && letter !== "y") return false;
      press(letter === "y" || event.shiftKey ? "redo" : "undo");
      return true;
    }
    if (event.altKey) return false;
    if (key === "Enter" && event.target.matches(".tools input:checked")) return applyTool(event.target);
    const button = document.querySelector(`[data-press~="${CSS.escape(key)}"]`);
    if (button && !(button.closest(".panel") && button.offsetParent === null)) button.click();
    else if (key === "e" || key === "E") return hemo.stepEpisode(key === "e" ? 1 : -1);
    else if (editBeats(key)) return true;
    else if (key === "?") press("help");
    else return moveView(key, event.shiftKey);
    return true;
  }

  document.addEventListener("keydown", (event) => {
    const typing = "textarea, select, input:not([type=radio], [type=checkbox]), [role=dialog], [role=listbox]";
    const arrowsAreTheirs = "input[type=radio]:focus-visible, .ag-root, [role=tab], [role=slider]";
    if (event.target.closest(typing)) return;
    // A table's cells act on a click, which the table does not make of Enter.
    if (event.key === "Enter" && event.target.matches(".ag-cell:not(.ag-cell-inline-editing)")) {
      if (event.target.closest(".cell-action, .rows-act")) event.target.click();
    }
    if (event.key.startsWith("Arrow") && event.target.closest(arrowsAreTheirs)) return;
    if (act(event)) event.preventDefault();
  });

  // A run of nudges is sent as one, so that it is one edit and one undo.
  const NUDGE_REST_MS = 200;
  let nudged = { by: 0 };
  function nudge({ nudge: by, store }) {
    clearTimeout(nudged.timer);
    const timer = setTimeout(() => {
      hemo.send(store, { kind: "shift", by: nudged.by });
      nudged = { by: 0 };
    }, NUDGE_REST_MS);
    nudged = { by: nudged.by + Number(by), timer };
  }

  document.addEventListener("click", (event) => {
    const data = event.target.closest("[data-key], [data-nudge]")?.dataset;
    if (data?.key) moveView(data.key, false);
    else if (data) nudge(data);
  });
})();
