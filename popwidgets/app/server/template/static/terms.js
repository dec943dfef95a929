// @ts-check
// The glossary's terms in a page's Markdown cells.
import { enlivened } from "../../../../teaching/markup.js";

document.querySelectorAll(".site-text [data-term][data-definition]").forEach(enlivened);
