// Puts a lesson's sections in the menu, and marks the words that open a paragraph.
import { element } from "../../../../kit/browser/dom.js";
import { linkTo } from "./jumping.js";

function fillMenu() {
  const menu = document.querySelector(".site-menu");
  const sections = [...document.querySelectorAll(".site-text h2[id]")]
    .map((heading) => element("li", {}, linkTo(heading, heading.textContent.replace(/¶$/, ""))));
  if (sections.length) menu.querySelector("[aria-current]").parentNode.append(element("ul", {}, ...sections));
  addEventListener("click", (event) => {
    if (!menu.contains(event.target)) menu.open = false;
  });
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    menu.open = false;
    menu.querySelector("summary").focus();
  });
}

// "Try it." and the like. CSS cannot tell bold words that open a paragraph from others.
for (const bold of document.querySelectorAll(".site-text > p > strong:first-child")) {
  if (!bold.previousSibling) bold.classList.add("site-lead");
}

fillMenu();
