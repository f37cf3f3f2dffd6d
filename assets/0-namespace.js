/* Dash loads these files in the order of their names; this one comes first. */
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.hemo = {};
window.hemo = {
  /** Set a store. The nonce makes a repeat of the same thing count as a change. */
  send(id, data) {
    window.dash_clientside.set_props(id, { data: { ...data, nonce: Math.random() } });
  },

  element(tag, className, parent, text) {
    const made = document.createElement(tag);
    made.className = className;
    if (text) made.textContent = text;
    parent.appendChild(made);
    return made;
  },
};
