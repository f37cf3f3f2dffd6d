/* Spares Plotly the work that Dash asks of it and nobody would see. */
(() => {
  /** Dash asks for this several times as a plot appears. */
  function resizeOnlyIfNeeded() {
    const resize = Plotly.Plots.resize;
    const fits = ({ _fullLayout: drawn, clientWidth, clientHeight }) =>
      Math.abs(drawn.width - clientWidth) <= 1 && Math.abs(drawn.height - clientHeight) <= 1;
    Plotly.Plots.resize = (plot) => (plot._fullLayout && !fits(plot) ? resize(plot) : Promise.resolve());
  }

  function drawOnlyWhatShows() {
    const react = Plotly.react;
    Plotly.react = (plot, figure, ...rest) => {
      // The empty figure that a plot holds until its callback answers. Dash listens to it at once.
      if (!plot._fullLayout && figure.data?.length === 0 && figure.layout?.annotations?.[0]?.text === "") {
        plot.on ??= (...listener) => (plot.listeners_ ??= []).push(listener);
        return Promise.resolve(plot);
      }
      // A timeline has gestures of its own. Plotly's would be built for each lane at each redraw.
      const own = figure.layout?.meta?.timeline ? { ...figure, config: { ...figure.config, staticPlot: true } } : figure;
      const drawn = react(plot, own, ...rest);
      plot.listeners_?.splice(0).forEach((listener) => plot.on(...listener));
      return drawn;
    };
  }

  new MutationObserver((_, watcher) => {
    if (!window.Plotly) return;
    watcher.disconnect();
    resizeOnlyIfNeeded();
    drawOnlyWhatShows();
  }).observe(document.documentElement, { childList: true, subtree: true });
})();
