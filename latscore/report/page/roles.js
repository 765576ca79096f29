// Draws semantic roles under a row of words: a lane for each predicate, and below it one for what was missed.
"use strict";
const roleLanes = (() => {
  const MISSED = 2, LANE = 22, BOX = 17;
  const STATES = [["", ""], ["wrong", "✗ "], ["missed", "missed "], ["unjudged", "? "]];

  // Missed marks lie under the reference's words.
  function read(predicates, tokens, reference, strings) {
    return (predicates || []).map((marks) => marks.flatMap(([text, state, isPredicate, ...ends]) => {
      const words = state === MISSED ? reference : tokens, [name, sign] = STATES[state], boxes = [];
      for (let i = 0; i < ends.length; i += 2) {
        const kind = `role${isPredicate ? " predicate" : ""} ${name}`.trim();
        boxes.push({ kind, text: `${sign}${i ? "C-" : ""}${strings[text]}`, words: words.slice(ends[i], ends[i + 1] + 1), missed: state === MISSED });
      }
      return boxes;
    }));
  }

  // The boxes of a predicate stay together, and it goes as high as there is room. Returns the height.
  function place(predicates, widthOf) {
    const overlap = (a, b) => a.left < b.right + 3 && b.left < a.right + 3, taken = [];
    for (const box of predicates.flat()) {
      const first = box.words[0], last = box.words.at(-1), half = widthOf(box.text) / 2 + 5, wide = first !== last;
      box.left = first.x - (wide ? first.width / 2 - 2 : half);
      box.right = last.x + (wide ? last.width / 2 - 2 : half);
    }
    const extent = (boxes) => ({ left: Math.min(...boxes.map((box) => box.left)), right: Math.max(...boxes.map((box) => box.right)) });
    for (const boxes of predicates.sort((a, b) => extent(a).left - extent(b).left)) {
      const lanes = [], whole = extent(boxes);
      for (const box of [...boxes].sort((a, b) => a.missed - b.missed)) {
        box.lane = lanes.findIndex((lane) => !lane.some((other) => overlap(box, other)));
        if (box.lane < 0) box.lane = lanes.push([]) - 1;
        lanes[box.lane].push(box);
      }
      let top = 0;
      while (lanes.some((_, n) => taken[top + n]?.some((other) => overlap(whole, other)))) top++;
      lanes.forEach((_, n) => (taken[top + n] ??= []).push(whole));
      Object.assign(boxes, { top, lanes: lanes.length, ...whole });
    }
    return LANE * taken.length;
  }

  function draw(svg, predicates, base, add) {
    for (const boxes of predicates) {
      const group = add(svg, "g", { class: "frame" }), top = base + LANE * boxes.top;
      add(group, "rect", { x: boxes.left - 1, y: top - 1, width: boxes.right - boxes.left + 2, height: LANE * (boxes.lanes - 1) + BOX + 2, rx: 5, class: "band" });
      for (const { kind, text, left, right, lane } of boxes) {
        const box = add(group, "g", { class: kind }), y = top + LANE * lane;
        add(box, "rect", { x: left, y, width: right - left, height: BOX, rx: kind.includes("predicate") ? BOX / 2 : 2 });
        add(box, "text", { x: (left + right) / 2, y: y + 12.5 }, text);
      }
    }
  }

  return { read, place, draw };
})();
