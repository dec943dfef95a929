// Stands in for the outputs that are not drawn yet: with their words, for searching and
// screen readers, and by fetching those that a link, stored settings or the answer sheet need.
import { element, unfold } from "../../../../kit/browser/dom.js";
import { announcePanels, homeOf, linksAt } from "../../../../kit/keeping/links.js";
import { storeOfPage } from "../../../../kit/keeping/storage.js";
import { markAgain } from "../../../../teaching/marking.js";

const OPENED_AT = location.href;

function showWords(place, { titles, questions, steps }) {
  if (place.childElementCount) return;
  const opening = steps.length ? steps.flatMap(({ title, words }) => [title, words]) : titles;
  const lines = [...opening, ...questions.flatMap(({ prompt, options }) => [prompt, ...(options ?? [])])];
  place.classList.toggle("site-figure", titles.length > 0);
  place.append(element("p", { class: "site-words" }, lines.join("\n")));
}

export async function followUndrawn(outputs) {
  const { line, widgets } = outputs;
  const described = await line.ask({ describe: widgets.map(({ id }) => id) });
  outputs.spares = described.spares;
  for (const { place, id } of widgets) showWords(place, described.outputs[id]);
  const contents = widgets.map(({ place, id }) => ({ cell: place.parentElement, ...described.outputs[id] }));
  // The lecture view turns to these, whether they are drawn or not.
  for (const { cell, steps, questions, recalls } of contents) if (steps.length || questions.length || recalls) cell.dataset.slide = "";
  // The questions that are not drawn yet may have been edited too.
  const store = storeOfPage();
  const markAll = () => markAgain(store, contents.flatMap(({ questions }) => questions));
  store.watch(({ items }) => items && markAll());
  markAll();
  dispatchEvent(new CustomEvent("popwidgets:described", { detail: contents }));

  // Panels may share counts, so settings that were restored later would undo the student's work.
  const isStored = ({ key }) => store.read(store.item("panel", key));
  const restoreStored = () => line.ask({ send: described.keepers.filter(isStored).map(({ id }) => id) });

  const unfoldAndDraw = (output) => {
    unfold(output.place);
    return outputs.draw(output);
  };

  // In the page's order, and then those that no output shows.
  const shownIn = (id) => described.keepers.filter(({ output }) => output === id);
  const panels = [...widgets.flatMap(({ id }) => shownIn(id)), ...shownIn(null)];

  // The panel's keeper takes the link from the address, and scrolls to the panel once it is drawn.
  const followLink = (address) => {
    const keeper = linksAt(address).map((link) => homeOf(link, panels)).find(Boolean);
    if (!keeper) return;
    line.ask({ send: [keeper.id] });
    const output = widgets.find(({ id }) => id === keeper.output);
    if (output) unfoldAndDraw(output);
  };

  addEventListener("hashchange", ({ newURL }) => followLink(newURL));
  store.watch(({ items }) => items && restoreStored());
  addEventListener("popwidgets:question", ({ detail }) => {
    const asks = ({ id }) => described.outputs[id].questions.some(({ key }) => key === detail.key);
    const output = widgets.find(asks);
    if (output) detail.drawn = unfoldAndDraw(output);
  });
  await restoreStored();
  announcePanels(panels);
  [OPENED_AT, location.href].forEach(followLink);
}
