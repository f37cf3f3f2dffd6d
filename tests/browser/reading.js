// The text on the first screen: its words, and any that is small, cut off or overlapped.
() => {
  const pieces = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    const element = node.parentElement, text = node.textContent.trim();
    if (!text || !element.checkVisibility({ opacityProperty: true, visibilityProperty: true })) continue;
    let [left, top, right, bottom] = [0, 0, innerWidth, innerHeight];
    for (let up = element; up !== document.body; up = up.parentElement) {
      if (getComputedStyle(up).overflowX === "visible") continue;
      const box = up.getBoundingClientRect();
      [left, top] = [Math.max(left, box.left), Math.max(top, box.top)];
      [right, bottom] = [Math.min(right, box.right), Math.min(bottom, box.bottom)];
    }
    const range = document.createRange();
    range.selectNodeContents(node);
    const lines = [...range.getClientRects()].filter((r) => r.bottom > top && r.top < bottom);
    if (!lines.length || right - left < 2) continue; // the latter is for screen readers
    // A line's box is taller than its letters.
    const cut = lines.some((r) => r.left < left - 1 || r.right > right + 1 || r.top < top - 3 || r.bottom > bottom + 3);
    pieces.push({ text, lines, cut, px: parseFloat(getComputedStyle(element).fontSize) });
  }
  const cross = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;
  const overlap = (a, b) => a.lines.some((one) => b.lines.some((other) => cross(one, other)));
  return {
    words: pieces.flatMap((each) => each.text.split(/\s+/)).filter((w) => /[\p{L}\d]/u.test(w)).length,
    small: pieces.filter((each) => each.px < 12).map((each) => each.text),
    cut: pieces.filter((each) => each.cut).map((each) => each.text),
    overlapping: pieces.flatMap((a, i) =>
      pieces.slice(0, i).filter((b) => overlap(a, b)).map((b) => [a.text, b.text])),
  };
}
