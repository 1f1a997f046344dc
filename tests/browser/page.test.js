import assert from "node:assert/strict";
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { flaws } from "./flaws.js";
import { deck, saved, top, visit, written } from "./support.js";

async function assertTidy(path) {
  for (const width of [1300, 380]) {
    await visit(path, async (page) => assert.deepEqual(await page.evaluate(flaws), []), width);
  }
}

const block = (page, name) => page.locator(`.block[data-block="${name}"]`);
const panel = (page) => page.locator(".panel").innerText();

for (const name of readdirSync(join(top, "models")).filter((name) =>
  /\.(toml|nml|gps|gpss)$/.test(name),
)) {
  test(`the page of ${name} is small and tidy`, async () => {
    const isExperiment = /^deck\s*=/m.test(readFileSync(join(top, "models", name), "utf8"));
    const path = written([isExperiment ? "experiment" : "run", `models/${name}`]);
    assert.ok(statSync(path).size < 2e6);
    await assertTidy(path);
  });
}

test("a click shows a block's figures, and a composite opens and closes", async () => {
  const stored = written(["run", "models/ingest.toml", "--set=duration=60 s"], "json");
  const { blocks } = JSON.parse(readFileSync(stored, "utf8"));
  const arrived = (name) =>
    new RegExp(`Arrived\\s+${blocks[name].arrived.toLocaleString("en")}\\n`);
  await visit(written(["report", stored]), async (page) => {
    await block(page, "batcher").click();
    assert.match(await panel(page), arrived("batcher"));
    assert.ok(await block(page, "writers.pool").isHidden());
    await block(page, "writers").locator(".opener").click();
    await block(page, "writers.pool").press("Enter");
    assert.match(await panel(page), arrived("writers.pool"));
    await page.getByRole("button", { name: "Whole model" }).click();
    assert.ok(
      (await block(page, "batcher").isVisible()) && (await page.locator(".panel").isHidden()),
    );
    await page.getByRole("link", { name: "writers.pool" }).click();
    assert.ok(await block(page, "writers.pool").isVisible());
  });
});

test("the time slider shows a stall on the blocks, and plays", async () => {
  const stalled = deck([
    "&RUN DURATION=1000 ZOOM=500,600",
    "g generator INTERVAL=0.5 > s",
    "s server TIME=0.01 > u",
    "stall shift_scheduler OFFSET=520 LENGTH=60 PERIOD=9000 > s.down",
    "u user",
  ]);
  await visit(written(["run", stalled]), async (page) => {
    const shown = async (name) => {
      const lines = await block(page, name).locator("text:visible").allTextContents();
      return lines.join(", ");
    };
    const slider = page.getByRole("slider");
    assert.match(await shown("s"), /in use/);
    await page.getByRole("combobox").selectOption("Zoom");
    assert.equal(await shown("stall"), "stall, off");
    // In the second from 550 s, the messages of 30 s and a half are waiting.
    await slider.fill("50");
    assert.match(await page.locator(".moment").innerText(), /09:10 to 00:09:11/);
    assert.equal(await shown("s"), "s, 62 waiting, 0/s, 0 on duty");
    assert.equal(await shown("stall"), "stall, on");
    assert.equal(await page.locator(".wire.on").count(), 1);
    assert.deepEqual(await page.evaluate(flaws), []);
    await slider.fill("95");
    await page.getByRole("button", { name: "Play" }).click();
    await page.getByRole("button", { name: "Pause" }).waitFor({ state: "detached" });
    assert.equal(await slider.inputValue(), "99");
    assert.equal(await shown("s"), "s, 0 waiting, 2/s, 1 on duty");
    await page.getByRole("button", { name: "Totals" }).click();
    assert.match(await shown("s"), /in use/);
  });
});

test("a table sorts by value, whatever the units", async () => {
  const delays = deck([
    "1 generator COUNT=3 > a",
    "a delay TIME=2 > b",
    "b delay TIME=0.9 > c",
    "c delay TIME=180 > d",
    "d delay TIME=11 > 9",
    "9 user",
  ]);
  await visit(written(["run", delays]), async (page) => {
    const report = page.locator('[data-report="transit"]');
    for (const order of ["badc", "cdab", "abcd"]) {
      await report.getByRole("button", { name: "Mean" }).click();
      assert.equal((await report.locator("td:first-child").allInnerTexts()).join(""), order);
    }
  });
});

test("markup in names is shown as text", async () => {
  const [name, label] = ['<u id="a">&amp;</u>', "</svg></template></script><u>label</u>"];
  const marked = deck([
    "&RUN TITLE='</title><u>title</u>' DURATION=5000",
    "1 generator INTERVAL='exponential(1)' > 2",
    "2 thrust > 3",
    `3 server NAME='${name}' TIME=0.9 CAPACITY=2 > 4`,
    `4 thruot LABEL='${label}' > 5`,
    "5 user",
  ]);
  await visit(written(["run", marked]), async (page) => {
    await page.locator(".block.busiest").click();
    assert.ok((await panel(page)).includes(`Queue at ${name}`));
    assert.equal(await page.title(), "</title><u>title</u>");
    assert.ok((await page.locator(".cards").innerText()).includes(label));
    assert.equal(await page.locator("pre.file").textContent(), readFileSync(marked, "utf8"));
    assert.equal(await page.locator("u").count(), 0);
  });
  await visit(written(["diagram", marked], "svg"), async (page) => {
    const lines = await page.locator(".name").allTextContents();
    assert.ok(lines.join(" ").includes(name));
  });
});

test("among 1,000 blocks any can be found, and its wires followed", async () => {
  const server = (_, place) => `s${place} server TIME='exponential(0.5)' > s${place + 1}`;
  const chain = deck([
    "g generator COUNT=30 > s0",
    ...Array.from({ length: 998 }, server),
    "s998 user",
  ]);
  await visit(written(["run", chain]), async (page) => {
    assert.deepEqual(await page.evaluate(flaws), []);
    await page.getByRole("searchbox").fill("s777");
    assert.match(await panel(page), /s777 server/);
    const { y, width } = await block(page, "s777").boundingBox();
    assert.ok(y > 0 && y < 450 && width > 50, `${y}, ${width}`);
    await page.locator(".tag", { hasText: /^to s783$/ }).click();
    assert.match(await panel(page), /s783 server/);
  });
});

test("tangled models are drawn with no wire through a block", async () => {
  let state = 1;
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
  for (const size of [4, 9, 16, 30]) {
    const stage = (_, place) => [
      `g${place} gate > s${place}`,
      `s${place} server TIME=0.1 > b${place}`,
      `b${place} branch PROBABILITIES=0.9,0.1 > ${place + 1 < size ? `g${place + 1}` : "end"},g${below(size)}`,
      ...(below(2) ? [`t${place} shift_scheduler > g${place}.02`] : []),
    ];
    await assertTidy(
      written([
        "run",
        deck([
          "&RUN DURATION=50",
          "in generator > g0",
          ...Array.from({ length: size }, stage).flat(),
          "end user",
        ]),
      ]),
    );
  }
});

test("experiments, scripts and analyses have their plots", async () => {
  const experiment = (name, design) => {
    const opening = `deck = '${join(top, "models/queue.toml")}'\nreplications = 3\nset = ['duration=2000']\n`;
    return [
      "experiment",
      saved(name, `${opening}${design}\n[responses]\ntransit = 'mean(response)'`),
    ];
  };
  const samples = Array.from({ length: 3000 }, (_, place) => (place * place) % 101).join("\n");
  for (const [words, titles] of [
    [
      experiment("grid.toml", "[factors]\nload = [0.3, 0.5, 0.7]\n'server.servers' = [1, 2]"),
      [
        "transit against load",
        "transit over load and server.servers",
        "Effects on transit, from the largest",
      ],
    ],
    [
      [
        "script",
        "models/queue.toml",
        saved("rule", "load = 0.3; do { load += 0.1; evaluate; } while (ut(server) < 0.55);"),
      ],
      ["ut(server) against load"],
    ],
    [
      ["analyze", saved("samples.csv", samples)],
      ["Histogram and percentiles", "How the interval narrowed", "Autocorrelation by lag"],
    ],
  ]) {
    const path = written(words);
    await assertTidy(path);
    await visit(path, async (page) => {
      const shown = await page.locator("figure h4").allInnerTexts();
      assert.deepEqual(
        titles.filter((title) => !shown.includes(title)),
        [],
      );
    });
  }
});

test("on paper nothing is cut off or has to be scrolled", async () => {
  const onA4 = async (page) => {
    await page.emulateMedia({ media: "print" });
    assert.deepEqual(await page.evaluate(flaws), []);
    const overflowing = (parts) =>
      parts
        .filter(
          (part) =>
            part.scrollWidth > part.clientWidth + 1 || part.scrollHeight > part.clientHeight + 1,
        )
        .map((part) => part.textContent.slice(0, 60));
    assert.deepEqual(await page.locator(".scroll, .canvas, pre").evaluateAll(overflowing), []);
  };
  await visit(written(["run", "models/text-editing.nml", "--set=duration=1 h"]), onA4, 688);
});
