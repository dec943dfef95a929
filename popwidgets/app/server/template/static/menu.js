// Puts a lesson's sections in the menu, and marks the words that open a paragraph.
function fillMenu() {
  const menu = document.querySelector(".site-menu");
  const sections = document.createElement("ul");
  for (const heading of document.querySelectorAll(".site-text h2[id]")) {
    const link = document.createElement("a");
    link.href = `#${heading.id}`;
    link.textContent = heading.textContent.replace(/¶$/, "");
    // Not by following the link: the address may hold a panel's settings.
    link.addEventListener("click", (event) => {
      event.preventDefault();
      menu.open = false;
      heading.closest("details")?.setAttribute("open", "");
      heading.tabIndex = -1;
      heading.focus({ preventScroll: true });
      heading.scrollIntoView();
    });
    sections.appendChild(document.createElement("li")).append(link);
  }
  if (sections.children.length) menu.querySelector("[aria-current]").parentNode.append(sections);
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
