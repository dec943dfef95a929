// Takes the reader, and the focus, to another part of a lesson.
import { element, unfold } from "../../../../kit/browser/dom.js";

export function goTo(target) {
  unfold(target);
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView();
}

// Not by following the link: the address may hold a panel's settings.
export function linkTo(target, ...label) {
  const click = (event) => {
    event.preventDefault();
    document.querySelector(".site-menu").open = false;
    goTo(target);
  };
  return element("a", { href: `#${target.id}`, click }, ...label);
}
