"use strict";

/** @type {(within: ParentNode, selector: string) => HTMLElement[]} */
const all = (within, selector) =>
  /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/** @type {(text: string, action: () => void) => HTMLButtonElement} */
function button(text, action) {
  const made = Object.assign(document.createElement("button"), {
    type: "button",
    textContent: text,
  });
  made.addEventListener("click", action);
  return made;
}

/** Clicks on a heading sort up, then down, and then as at first. @param {HTMLElement} table */
function makeSortable(table) {
  const [body] = all(table, "tbody");
  const [rows, headings] = [all(body, "tr"), all(table, "th")];
  const words = new Intl.Collator("en", { numeric: true });
  /** @type {(a: Element, b: Element, sign: number) => number} */
  const compare = (a, b, sign) => {
    const [x, y] = [a.getAttribute("data-value"), b.getAttribute("data-value")];
    if (x !== null && y !== null) return sign * (Number(x) - Number(y));
    // A cell with no figure goes last, whichever the direction.
    if (x !== y) return x === null ? 1 : -1;
    return sign * words.compare(a.textContent ?? "", b.textContent ?? "");
  };
  if (rows.length < 2) return;
  headings.forEach((heading, column) => {
    const sort = () => {
      const sign = heading.ariaSort === null ? 1 : heading.ariaSort === "ascending" ? -1 : 0;
      for (const other of headings) other.ariaSort = null;
      if (sign) heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const order = [...rows];
      if (sign) order.sort((a, b) => compare(a.children[column], b.children[column], sign));
      for (const row of order) body.append(row);
    };
    heading.replaceChildren(button(heading.textContent ?? "", sort));
  });
}

/** The diagram: choosing, opening and finding blocks, and zooming. @param {HTMLElement} model */
function makeExplorable(model) {
  const [canvas, panel, trail] = [".canvas", ".panel", ".trail"].map((part) => all(model, part)[0]);
  const find = /** @type {HTMLInputElement} */ (all(model, ".find")[0]);
  /** @type {(selector: string, key: string) => Map<string | undefined, HTMLElement>} */
  const indexed = (selector, key) =>
    new Map(all(model, selector).map((one) => [one.dataset[key], one]));
  const [blocks, figures] = [indexed(".block", "block"), indexed("template", "block")];
  const levels = indexed(".level", "inside");
  /** The composite that is open. @type {string | undefined} */
  let inside;
  let scale = 1;

  /** @type {(name: string | undefined) => string | undefined} */
  const ownerOf = (name) =>
    blocks.get(name)?.closest(".level")?.getAttribute("data-inside") ?? undefined;
  const drawing = () => all(canvas, ".level:not([hidden]) svg")[0];
  const fitting = () =>
    Math.min(1.15, (canvas.clientWidth - 2) / Number(drawing()?.getAttribute("width")));

  /** @param {number} wanted */
  function zoom(wanted) {
    const middle = (canvas.scrollLeft + canvas.clientWidth / 2) / scale;
    scale = Math.min(3, Math.max(0.05, wanted));
    drawing()?.style.setProperty("--width", `${Number(drawing().getAttribute("width")) * scale}px`);
    canvas.scrollLeft = middle * scale - canvas.clientWidth / 2;
  }

  /** @param {string | undefined} name */
  function open(name) {
    inside = name;
    for (const [own, level] of levels) level.hidden = own !== name;
    trail.replaceChildren(levels.get(name)?.dataset.shown ?? "");
    for (let at = name; at !== undefined;) {
      const owner = (at = ownerOf(at));
      trail.prepend(
        button(owner ?? "Whole model", () => open(owner)),
        " › ",
      );
    }
    choose(undefined);
    // Any smaller and the text could not be read, so a wider diagram scrolls.
    zoom(Math.max(0.7, fitting()));
    canvas.scrollTo(0, 0);
  }

  /** @param {string | undefined} name */
  function choose(name) {
    for (const one of all(canvas, ".chosen")) one.classList.remove("chosen");
    const template = /** @type {HTMLTemplateElement | undefined} */ (figures.get(name));
    panel.hidden = !template;
    if (!template) return;
    const wires = all(canvas, ".wire").filter((wire) =>
      [wire.dataset.from, wire.dataset.to].includes(name),
    );
    for (const one of [blocks.get(name), ...wires]) one?.classList.add("chosen");
    panel.replaceChildren(button("Close", () => choose(undefined)));
    if (levels.has(name)) panel.append(button("Look inside", () => open(name)));
    panel.append(template.content.cloneNode(true));
    // The panel rises from the foot of the window, so the diagram moves up out of its way.
    const covered = canvas.getBoundingClientRect().bottom + 40 - (innerHeight - panel.offsetHeight);
    const room = (blocks.get(name)?.getBoundingClientRect().top ?? 0) - 130;
    scrollBy(0, Math.max(Math.min(covered, room), Math.min(0, room + 80)));
  }

  /** @param {string | undefined} name */
  function reveal(name) {
    if (ownerOf(name) !== inside) open(ownerOf(name));
    const [block, frame] = [
      blocks.get(name)?.getBoundingClientRect(),
      canvas.getBoundingClientRect(),
    ];
    if (block)
      canvas.scrollBy(block.x - frame.x - (frame.width - block.width) / 2, block.y - frame.y - 80);
    choose(name);
  }

  /** @param {Event} event */
  function act(event) {
    const target = /** @type {Element} */ (event.target);
    const name = target.closest(".block")?.getAttribute("data-block") ?? undefined;
    const far = target.closest(".tag")?.getAttribute("data-leads-to");
    if (far) reveal(far);
    else if (target.closest(".opener")) open(name);
    else choose(name);
  }

  /** A whole name wins at first, and Enter goes on to the next block that has the text. */
  let skipped = 0;
  function search() {
    const wanted = find.value.trim().toLowerCase();
    const has = (/** @type {HTMLElement} */ block) =>
      block.firstChild?.textContent?.toLowerCase().includes(wanted);
    const found = [...blocks.values()].filter(has).map((block) => block.dataset.block);
    found.sort((a, b) => Number(b?.toLowerCase() === wanted) - Number(a?.toLowerCase() === wanted));
    find.classList.toggle("missing", found.length === 0);
    if (wanted && found.length) reveal(found[skipped % found.length]);
    else choose(undefined);
  }

  for (const block of blocks.values()) Object.assign(block, { tabIndex: 0, role: "button" });
  for (const tool of all(model, "[data-zoom]")) {
    tool.addEventListener("click", () => zoom(scale * Number(tool.dataset.zoom) || fitting()));
  }
  canvas.addEventListener("click", act);
  canvas.addEventListener("keydown", (event) => event.key === "Enter" && act(event));
  model.addEventListener("keydown", (event) => event.key === "Escape" && choose(undefined));
  find.addEventListener("input", () => {
    skipped = 0;
    search();
  });
  find.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    skipped += 1;
    search();
  });
  for (const link of all(document, "[data-reveal]")) {
    // A copy that is not drawn is shown by its array.
    const name = link.dataset.reveal ?? "";
    link.addEventListener("click", (event) => {
      event.preventDefault();
      reveal(blocks.has(name) ? name : name.split("[")[0]);
    });
  }
  open(undefined);
}

/** The time slider, which shows one frame of the run on the blocks. @param {HTMLElement} player */
function makePlayable(player) {
  const model = /** @type {HTMLElement} */ (player.closest(".model"));
  const [play, totals] = /** @type {HTMLButtonElement[]} */ (all(player, "button"));
  const slider = /** @type {HTMLInputElement} */ (all(player, "input")[0]);
  const stretch = /** @type {HTMLSelectElement} */ (all(player, "select")[0]);
  const counts = all(stretch, "option").map((option) => Number(option.dataset.count));
  /** An empty frame repeats the one before it. @type {(key: string) => [HTMLElement, string[]][]} */
  const films = (key) =>
    all(model, `[data-${key}]`).map((one) => {
      let last = "";
      return [one, (one.dataset[key] ?? "").split("|").map((text) => (last = text || last))];
    });
  const [texts, shares] = [films("frames"), films("shares")];
  const wires = all(model, ".wire.control");
  /** @type {number | undefined} */
  let timer;

  function show() {
    const frame = Number(slider.value) + (stretch.selectedIndex > 0 ? counts[0] : 0);
    for (const [one, frames] of texts) one.textContent = frames[frame] ?? "";
    const on = new Set();
    for (const [block, frames] of shares) {
      block.style.setProperty("--share", frames[frame] ?? "0");
      if (block.matches(".switch") && Number(frames[frame]) >= 50) on.add(block.dataset.block);
    }
    for (const wire of wires) wire.classList.toggle("on", on.has(wire.dataset.from));
    slider.ariaValueText = all(player, ".moment")[0].textContent;
    model.classList.add("timed");
    totals.disabled = false;
  }

  function pause() {
    clearInterval(timer);
    timer = undefined;
    play.textContent = "Play";
  }

  function rewind() {
    Object.assign(slider, { max: counts[stretch.selectedIndex] - 1, value: 0 });
  }

  function step() {
    slider.stepUp();
    show();
    if (slider.value === slider.max) pause();
  }

  play.addEventListener("click", () => {
    if (timer !== undefined) return pause();
    if (slider.value === slider.max) rewind();
    show();
    play.textContent = "Pause";
    timer = setInterval(step, 160);
  });
  slider.addEventListener("input", () => {
    pause();
    show();
  });
  stretch.addEventListener("change", () => {
    rewind();
    show();
  });
  totals.addEventListener("click", () => {
    pause();
    model.classList.remove("timed");
    totals.disabled = true;
  });
  rewind();
  player.hidden = false;
}

all(document, "table.sortable").forEach(makeSortable);
all(document, ".model").forEach(makeExplorable);
all(document, ".player").forEach(makePlayable);
addEventListener("beforeprint", () => {
  for (const part of all(document, "details")) part.setAttribute("open", "");
});
