// A tally as bars: of a prediction's options, of first answers, or of a task done and shown.
import { counted, element } from "../../../../../kit/browser/dom.js";
import { written } from "../../../../../teaching/markup.js";

const COMMONEST = 4;

function bar(label, count, total, verdict = "") {
  const row = element("li", { "data-verdict": verdict },
    element("span", {}, verdict === "right" ? "✓ " : "", ...label), element("b", {}, String(count)), element("i"));
  row.style.setProperty("--room-share", count / (total || 1));
  return row;
}

function optionBars(question, picked, truth) {
  const counts = question.options.map((_, index) => picked.filter((it) => it === index).length);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const verdict = (option) => (truth ? (option === truth ? "right" : "wrong") : "");
  return question.options.map((option, index) => bar(written(question, option), counts[index], total, verdict(option)));
}

// Wrong numbers that agree to two digits are one slip.
function numberBars(rows) {
  const slips = new Map();
  for (const [, value] of rows.filter(([standing, value]) => standing === 0 && value !== undefined)) {
    const near = Number(value.toPrecision(2));
    slips.set(near, [...(slips.get(near) ?? []), value]);
  }
  const ranked = [...slips].sort((one, other) => other[1].length - one[1].length);
  const named = ([near, values]) =>
    (new Set(values).size > 1 ? `About ${near}` : String(Number(values[0].toPrecision(6)))).replace(/(^| )-/, "$1−");
  const others = ranked.slice(COMMONEST).flatMap(([, values]) => values).length;
  return [
    ...ranked.slice(0, COMMONEST).map((slip) => bar([named(slip)], slip[1].length, rows.length, "wrong")),
    ...(others ? [bar(["Other wrong numbers"], others, rows.length, "wrong")] : []),
  ];
}

// A divided bar for each lesson in which anyone here has voted, so that the class sees itself move.
function voteBars(question, rows) {
  const tinted = (tag, place, ...inside) => {
    const made = element(tag, {}, ...inside);
    made.style.setProperty("--room-place", place / (question.options.length - 1));
    return made;
  };
  const earlier = Array.from({ length: Math.max(1, ...rows.map((it) => it.length)) - 1 }, (_, place) => place + 1);
  const rounds = [...earlier.filter((place) => rows.some((it) => it[place] >= 0)), 0];
  const key = question.options.map((option, place) => tinted("span", place, ...written(question, option)));
  return [element("li", { class: "room-votes" }, element("span"), element("div", {}, ...key)), ...rounds.map((round, number) => {
    const parts = question.options.map((option, place) => {
      const count = rows.filter((it) => it[round] === place).length;
      const part = tinted("b", place, String(count));
      Object.assign(part, { hidden: !count, title: option }).style.flexGrow = count;
      return part;
    });
    return element("li", { class: "room-votes" }, element("span", {}, round ? `Vote ${number + 1}` : "Now"), element("div", {}, ...parts));
  })];
}

// `rows` are as share.js sends them. Which option is right shows only `withTruth`.
export function tallyCard(question, rows, withTruth) {
  const share = (label, standing, verdict) =>
    bar([label], rows.filter(([it]) => it === standing).length, rows.length, verdict);
  const isTold = withTruth && question.shown;
  const [heading, bars] = {
    vote: () => [counted(rows.length, "vote"), voteBars(question, rows)],
    predict: () => [counted(rows.length, "prediction"), optionBars(question, rows.map(([it]) => it), withTruth && question.outcome)],
    choice: () => [counted(rows.length, "first answer"), optionBars(question, rows.map(([, it]) => it), withTruth && question.right)],
    number: () => [counted(rows.length, "first answer"),
      [share(isTold ? `Right: ${question.shown}` : "Right", 1, "right"), ...numberBars(rows), share("Asked to be shown", -1)]],
    task: () => [`${rows.length} finished`, [share("Did it", 1, "right"), share("Asked to be shown", -1)]],
  }[question.evidence ? "vote" : question.kind]();
  return [element("h2", {}, heading), element("p", {}, ...written(question, question.prompt)), element("ul", {}, ...bars)];
}
