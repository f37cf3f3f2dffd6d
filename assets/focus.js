/* Pages and lists are laid out afresh, which would send a keyboard user back to the top. */
(() => {
  let held = null;

  /** A selector for what will stand in this element's place. */
  function successor(element) {
    const group = element.closest("[role=radiogroup][id]");
    if (element.matches("nav a, main")) return "main";
    if (group) return `#${CSS.escape(group.id)} :checked`;
    if (element.id) return `#${CSS.escape(element.id)}`;
    return element.ariaLabel ? `[aria-label="${CSS.escape(element.ariaLabel)}"]` : null;
  }

  document.addEventListener("focusin", ({ target }) => {
    held = target.matches(":focus-visible") ? { element: target, selector: successor(target) } : null;
  });
  document.addEventListener("pointerdown", () => (held = null));

  new MutationObserver(() => {
    if (!held?.selector || held.element.isConnected || document.activeElement !== document.body) return;
    document.querySelector(held.selector)?.focus({ preventScroll: true });
  }).observe(document.documentElement, { childList: true, subtree: true });
})();

/* A mark's sentence opens beside it, and a menu closes when it is left. */
(() => {
  let tip = null;
  function show({ target }) {
    const mark = target.closest?.("[data-tip]");
    tip?.remove();
    if (!mark) return;
    tip = hemo.element("div", "tip", document.body, mark.dataset.tip);
    const { left, top, bottom } = mark.getBoundingClientRect();
    tip.style.left = `${Math.min(left, innerWidth - tip.offsetWidth - 8)}px`;
    tip.style.top = `${bottom + tip.offsetHeight + 8 < innerHeight ? bottom + 4 : top - tip.offsetHeight - 4}px`;
  }
  ["pointerover", "focusin"].forEach((name) => document.addEventListener(name, show));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && tip?.remove());
  document.addEventListener("click", ({ target }) => {
    for (const menu of document.querySelectorAll(".menu[open]")) if (!menu.contains(target)) menu.open = false;
  });
})();
