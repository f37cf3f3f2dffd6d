/* Sends dropped files to the server in chunks, so that neither side ever holds a whole one. */
(() => {
  const CHUNK_BYTES = 8 * 1024 * 1024;
  const TRIES = 3;

  async function sendChunk(url, body, signal) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await fetch(url, { method: "PUT", body, signal });
      } catch (error) {
        if (signal.aborted || attempt === TRIES) throw error;
        await new Promise((resume) => setTimeout(resume, 500 * attempt));
      }
    }
  }

  async function sendFile(zone, { file, name }, signal, advance) {
    if (file.size > Number(zone.dataset.limit)) {
      const gigabytes = (bytes) => +(bytes / 1024 ** 3).toFixed(1);
      return `‘${name}’ is ${gigabytes(file.size)} GB, and the limit is ${gigabytes(zone.dataset.limit)} GB. Export a shorter stretch of it.`;
    }
    let offset = 0;
    do {
      const chunk = file.slice(offset, offset + CHUNK_BYTES);
      const query = new URLSearchParams({ name, size: file.size, offset });
      const response = await sendChunk(`/upload/${zone.dataset.token}?${query}`, chunk, signal);
      const answer = await response.json().catch(() => ({}));
      if (!response.ok) return answer.error || `‘${name}’ was refused by the server (${response.status}).`;
      offset += chunk.size;
      advance(chunk.size);
    } while (offset < file.size);
    return null;
  }

  async function upload(zone, files) {
    const status = zone.parentElement.querySelector(".upload-status");
    const complain = (words) => hemo.element("div", "alert alert-error", status, words).setAttribute("role", "alert");
    status.replaceChildren();
    const line = hemo.element("div", "row", status);
    const bar = hemo.element("progress", "", line);
    const label = hemo.element("span", "hint", line);
    const stop = new AbortController();
    hemo.element("button", "key-button", line, "Cancel").onclick = () => stop.abort();
    bar.max = files.reduce((total, { file }) => total + file.size, 0) || 1;
    bar.value = 0;
    zone.parentElement.classList.add("uploading");
    for (const each of files) {
      label.textContent = each.name;
      try {
        const problem = await sendFile(zone, each, stop.signal, (bytes) => (bar.value += bytes));
        if (problem) complain(problem);
      } catch {
        if (!stop.signal.aborted) complain(`‘${each.name}’ could not be sent. Check that hemoreview is running, and drop it again.`);
        await fetch(`/upload/${zone.dataset.token}`, { method: "DELETE" }).catch(() => {});
        break;
      }
    }
    line.remove();
    zone.parentElement.classList.remove("uploading");
    hemo.send(zone.dataset.store, { token: zone.dataset.token });
  }

  /** One batch at a time, so that a second drop waits for the first. */
  const enqueue = (zone, files) => (zone.queue = (zone.queue || Promise.resolve()).then(() => upload(zone, files)));
  const named = (files) => [...files].map((file) => ({ file, name: file.name }));

  async function filesUnder(entry) {
    if (entry.isFile) return [{ file: await new Promise((found, failed) => entry.file(found, failed)), name: entry.fullPath.slice(1) }];
    const reader = entry.createReader();
    const files = [];
    for (let batch; (batch = await new Promise((found, failed) => reader.readEntries(found, failed))).length; ) {
      for (const child of batch) files.push(...(await filesUnder(child)));
    }
    return files;
  }

  document.addEventListener("click", (event) => {
    const zone = event.target.closest(".drop-zone");
    if (!zone) return;
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    input.onchange = () => enqueue(zone, named(input.files));
    input.click();
  });

  // Anywhere on the page will do; a drop that missed would otherwise replace the app with the file.
  const zone = () => document.querySelector(".drop-zone");
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone()?.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone()?.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    const target = zone();
    if (!target) return;
    target.classList.remove("over");
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    const folders = entries.some((entry) => entry.isDirectory);
    enqueue(target, folders ? (await Promise.all(entries.map(filesUnder))).flat() : named(event.dataTransfer.files));
  });
})();
