// Finds the stop of a control that stands for a value, and says why if it is not that very value.

const AHEAD = "This copy was worked out in advance";
const MOST_LISTED = 6;

const minus = (value) => String(value).replace("-", "−");
const loosely = (value) => String(value).toLowerCase().replace(/\s+/g, "");

function members(value) {
  const words = Array.isArray(value) ? value : minus(value).replaceAll("−", "-").split(/[\s,;]+/).filter(Boolean);
  return [...new Set(words.map(Number))].sort((one, other) => one - other);
}

function nearest(stops, value) {
  const gaps = stops.map((stop) => Math.abs(stop - value));
  return gaps.indexOf(Math.min(...gaps));
}

// Returns {stop, remark}. With no stop, the control stays where it is.
export function stopFor({ kind }, stops, value) {
  const spelt = kind === "set" ? (it) => members(it).join() : kind === "text" ? loosely : (it) => it;
  const stop = stops.findIndex((it) => spelt(it) === spelt(value));
  if (stop >= 0) return { stop };
  if (kind === "scale") {
    if (!Number.isFinite(value)) return { remark: "This must be a number." };
    const near = nearest(stops, value);
    return { stop: near, remark: `${AHEAD}. The nearest value that it has is ${minus(stops[near])}.` };
  }
  if (kind === "seed") return { stop: 0, remark: `${AHEAD}, for seeds ${stops[0]} to ${stops.at(-1)}. This is the first of them.` };
  if (kind === "set") return { remark: `${AHEAD}, and has no picture for that. Click or tap a point.` };
  const listed = stops.filter(Boolean).slice(0, MOST_LISTED).map((it) => `“${it}”`).join(" or ");
  return { remark: `${AHEAD}, and has no picture for that.${listed && ` Try ${listed}.`}` };
}

// For a click that puts a member into a set or takes it out.
export function toggledStop(side, stops, now, member) {
  const wanted = now.includes(member) ? now.filter((it) => it !== member) : [...now, member];
  const { stop } = stopFor(side, stops, wanted);
  if (stop !== undefined) return { stop };
  const remark = `${AHEAD}, and has no picture for those points together. So the others are back in.`;
  return { stop: stopFor(side, stops, [member]).stop, remark };
}
