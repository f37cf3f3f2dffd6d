/* Downloads that show their progress, any plot as a picture, and full screen. */
(() => {
  const NOTICE = "For research and retrospective review. Not a medical device.";
  const POLL_MS = 150;
  const LINE_PX = 14;
  const LETTER_PX = 5.6;

  function save(href, name) {
    Object.assign(document.createElement("a"), { href, download: name }).click();
  }

  const complain = (message) =>
    dash_clientside.set_props("notifications", { sendNotifications: [{ action: "show", id: `${Math.random()}`, message, color: "red", autoClose: 15000 }] });

  async function fetchExport(link) {
    if (link.stop) return link.stop.abort();
    link.stop = new AbortController();
    link.classList.add("busy");
    try {
      const ask = (job) => fetch(`${link.href}&job=${job}`, { signal: link.stop.signal });
      let response = await ask("new");
      while (response.ok && !response.headers.has("Content-Disposition")) {
        const { job, share } = await response.json();
        link.style.setProperty("--done", `${Math.round(100 * share)}%`);
        await new Promise((done) => setTimeout(done, POLL_MS));
        response = await ask(job);
      }
      if (!response.ok) return complain((await response.json().catch(() => ({}))).error || "The export failed; the server’s log has the details.");
      const named = response.headers.get("Content-Disposition");
      const name = decodeURIComponent((named.match(/filename\*=UTF-8''([^;]+)/) || named.match(/filename="?([^";]+)/))[1]);
      const href = URL.createObjectURL(await response.blob());
      save(href, name);
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } catch (error) {
      if (error.name !== "AbortError") complain("The export could not be fetched. Check that hemoreview is running.");
    } finally {
      link.classList.remove("busy");
      link.style.removeProperty("--done");
      link.stop = null;
    }
  }

  function wrapped(words, letters) {
    const lines = words.match(new RegExp(`\\S.{0,${letters}}(?=\\s|$)|\\S+`, "g"));
    return lines.map((line) => line.replaceAll("&", "&amp;").replaceAll("<", "&lt;"));
  }

  /** On white, over the case's caveats; on a page of many cases, over its own warnings. */
  async function savePlot(plot, format) {
    const own = [...document.querySelectorAll("main .alert-warning")].map((each) => each.textContent);
    const caveats = document.getElementById("caveats")?.textContent ?? [...new Set(own)].join(" ");
    const { width, height, margin, _size: area } = plot._fullLayout;
    const lines = wrapped(`${caveats} ${NOTICE}`, Math.floor(width / LETTER_PX) - 4);
    const extra = LINE_PX * lines.length + 10;
    const foot = { text: lines.join("<br>"), showarrow: false, xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top" };
    const layout = {
      ...structuredClone(plot.layout),
      paper_bgcolor: "#fff",
      margin: { ...margin, l: area.l, r: area.r, t: area.t, b: area.b + extra },
      annotations: [...(plot.layout.annotations ?? []).map((note) => ({ ...note, visible: true })), { ...foot, align: "left", xshift: 4 - area.l, yshift: -area.b - 4, font: { size: 10 } }],
    };
    const caseId = (location.pathname.match(/^\/case\/([^/]+)/) || [])[1] ?? "";
    if (!(await fetch(`/export/plot?case=${caseId}`, { method: "POST" })).ok) return;
    const href = await Plotly.toImage({ data: plot.data, layout }, { format, width, height: height + extra, scale: format === "png" ? 2 : 1 });
    save(href, `hemoreview-plot.${format}`);
  }

  let bar = null;
  document.addEventListener("pointerover", (event) => {
    if (event.target.closest(".plot-saver")) return;
    const plot = event.target.closest(".shell .js-plotly-plot");
    if (!bar) {
      bar = hemo.element("div", "plot-saver", document.body);
      for (const format of ["png", "svg"]) {
        const button = hemo.element("button", "", bar, format.toUpperCase());
        button.title = "Save this plot";
        button.onclick = () => savePlot(bar.plot, format);
      }
    }
    bar.hidden = !plot?.data?.length || plot.clientHeight < 80;
    if (bar.hidden) return;
    const box = plot.getBoundingClientRect();
    bar.plot = plot;
    Object.assign(bar.style, { left: `${box.left}px`, top: `${box.bottom - bar.offsetHeight}px` });
  });
  document.addEventListener("scroll", () => bar && (bar.hidden = true), true);

  document.addEventListener("click", (event) => {
    const link = event.target.closest("[data-export]");
    if (link) {
      event.preventDefault();
      fetchExport(link);
    }
    const wanted = event.target.closest("[data-full-screen]")?.dataset.fullScreen;
    if (wanted && wanted !== "on" && document.fullscreenElement) document.exitFullscreen();
    else if (wanted && wanted !== "off") document.documentElement.requestFullscreen?.().catch(() => {});
  });
})();
