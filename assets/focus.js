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
