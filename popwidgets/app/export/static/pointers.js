// Looks up what a click or a drag does to the controls. pointing.py found that out.
import { exactlyAt, shareOf } from "../../../teaching/sketch.js";

// `first` is the chart as it was then, since the axes may have moved. Returns a value or null for each side.
export function effectOf(runs, [across, up], first, now, [x, y]) {
  const patch = (axis, share, count) => {
    const then = shareOf(first[axis], exactlyAt(now[axis], share));
    return Math.min(count - 1, Math.max(0, Math.floor(then * count)));
  };
  let left = patch("y", y, up) * across + patch("x", x, across);
  return runs.find(([count]) => (left -= count) < 0)?.[1] ?? [];
}
