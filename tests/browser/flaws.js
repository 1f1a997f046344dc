/** Runs in the page. Lists what overlaps or is cut off, in every diagram and plot. */
export function flaws() {
  const found = [];
  const all = (within, selector) => [...within.querySelectorAll(selector)];
  // The time slider hides some lines and leaves others blank.
  const isShown = (one) =>
    getComputedStyle(one).display !== "none" && (!one.matches(".live") || one.textContent.trim());
  const placed = (within, selector) =>
    all(within, selector)
      .filter(isShown)
      .map((one) => ({
        name: one.textContent || one.parentNode.textContent,
        box: one.getBoundingClientRect(),
      }));
  // The box of a line of text is taller than its letters.
  const meet = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.25 * Math.min(a.height, b.height, 14);
  const holds = (a, b) =>
    b.left > a.left - 1 && b.right < a.right + 1 && b.top > a.top - 2 && b.bottom < a.bottom + 2;
  const check = (drawing, things) => {
    const frame = drawing.getBoundingClientRect();
    things.forEach((one, place) => {
      if (!holds(frame, one.box)) found.push(`${one.name} is cut off`);
      for (const other of things.slice(0, place)) {
        if (meet(one.box, other.box)) found.push(`${one.name} overlaps ${other.name}`);
      }
    });
  };
  if (document.documentElement.scrollWidth > innerWidth)
    found.push("the page is wider than the window");
  for (const part of all(document, "details")) part.open = true;
  for (const plot of all(document, ".plot svg")) check(plot, placed(plot, "text"));

  for (const drawing of all(document, ".diagram")) {
    const [level, wasHidden] = [drawing.parentNode, drawing.parentNode.hidden];
    level.hidden = false;
    const cards = placed(drawing, ".block > title + .box, .tag path");
    check(drawing, [...cards, ...placed(drawing, ".wire text, .flag")]);
    for (const block of all(drawing, ".block")) {
      const frame = all(block, ".box").at(-1).getBoundingClientRect();
      for (const line of placed(block, "text:not(.flag)")) {
        if (!holds(frame, line.box)) found.push(`${line.name} runs out of its block`);
      }
    }
    for (const wire of all(drawing, ".line")) {
      const [length, toScreen, reach] = [
        wire.getTotalLength(),
        wire.getScreenCTM(),
        wire.getBoundingClientRect(),
      ];
      const near = cards.filter(({ box }) => box.bottom > reach.top && box.top < reach.bottom + 1);
      for (let along = 8; along < length; along += Math.max(8, length / 150)) {
        const { x, y } = wire.getPointAtLength(along).matrixTransform(toScreen);
        const hit = near.find(
          ({ box }) => x > box.left && x < box.right && y > box.top && y < box.bottom,
        );
        if (hit) found.push(`a wire from ${wire.parentNode.dataset.from} crosses ${hit.name}`);
      }
    }
    level.hidden = wasHidden;
  }
  return [...new Set(found)];
}
