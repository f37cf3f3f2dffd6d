/* Steps through the Review page's episodes, and marks the one on show. */
(() => {
  let [stops, current, shown] = [[], "", false];

  /** As the server does: an edit may have moved the one that the key names. */
  function nearest(key) {
    const [, topic = "", start = 0] = key.match(/^(.*?)(?:-was)?-(\d+)$/) ?? [];
    const distance = (stop) => (stop.key === key ? -1 : 1e9 * !stop.key.startsWith(topic) + Math.abs(stop.span[0] - start));
    return stops.reduce((best, stop) => (best && distance(best) <= distance(stop) ? best : stop), null);
  }

  function open(stop) {
    [current, shown] = [stop.key, true];
    hemo.view.show(...stop.view);
    hemo.view.place(stop.at);
    dash_clientside.set_props("episode", { data: stop.key });
    dash_clientside.set_props("side", { value: "episode" });
    document.getElementById("side").scrollIntoView({ block: "nearest" });
  }

  /** The first step opens the episode that the page was opened on. */
  hemo.stepEpisode = (by) => {
    if (!stops.length || !document.querySelector(".review")) return false;
    open(stops.at((stops.indexOf(nearest(current)) + (shown ? by : 0)) % stops.length));
    return true;
  };

  dash_clientside.hemo.episodes = (all, key, side) => {
    [stops, current, shown] = [all, key, side === "episode"];
    const stop = shown ? nearest(key) : null;
    hemo.view.episode = stop?.span;
    hemo.keepInUrl({ episode: stop?.key });
    hemo.redrawOverlays();
    return dash_clientside.no_update;
  };

  document.addEventListener("click", (event) => {
    const data = event.target.closest(".review [data-step], .review [data-episode]")?.dataset;
    const stop = stops.find((each) => each.key === data?.episode);
    if (data?.step) hemo.stepEpisode(Number(data.step));
    if (!stop) return;
    event.stopPropagation();
    open(stop);
  }, { capture: true });
})();
