// Marks an answer and stores it. This is not left to the kernel, so a lost connection stops nothing.
/* global answerFault, blankAnswer, element, storedAnswer, written */
/* exported readings, submit, compared */

// The numbers that a student may mean: "1,250" is 1250 in London and 1.25 in Lisbon.
function readings(text) {
  const plain = text
    .replace(/[−–]/g, "-")
    .replace(/[\s'’]|%\s*$/g, "")
    .replace(/[×x*]10\^/, "e");
  const sides = plain.split("/");
  if (sides.length === 2) {
    const [above, below] = sides.map(readings);
    return [above[0] / below[0]].filter(Number.isFinite);
  }
  const forms = [plain.replace(",", ".")];
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain)) forms.unshift(plain.replaceAll(",", ""));
  return forms
    .filter((form) => /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(form))
    .map(Number)
    .filter(Number.isFinite);
}

function isNear({ tolerance }, answer, target) {
  const allowed = tolerance + 1e-12 * (Math.abs(target) + tolerance);
  return readings(answer).some((value) => Math.abs(value - target) <= allowed);
}

function mark(question, { answer, shown, expected, submitted }) {
  if (!submitted) return null;
  if (question.kind === "choice") return answer === question.right;
  if (question.kind === "task") return shown ? null : true;
  if (question.kind !== "number") return null;
  // An answer that follows a panel is held to what the panel showed at the time.
  return isNear(question, answer, question.follows ? expected : question.right);
}

// Whether a record can be an answer to the question, which its author may have changed since.
function suits(question, { kind, answer }) {
  const isOffered = !answer || !question.options?.length || question.options.includes(answer);
  return kind === question.kind && isOffered;
}

function currentAnswer(store, question) {
  const record = storedAnswer(store, question);
  if (!suits(question, record)) return blankAnswer(question);
  const { outcome } = question;
  const marked = outcome && record.answer ? { outcome, matched: record.answer === outcome } : {};
  return { ...record, ...marked, correct: mark(question, record) };
}

function change(store, question, changes) {
  const item = store.item("answer", question.key);
  const old = store.read(item);
  const wouldBeLost = !answerFault(old) && old.answer
    && (!suits(question, old) || (old.prompt !== question.prompt && "answer" in changes));
  if (wouldBeLost) store.write(store.item("answer", `${question.key} (${old.time})`), old);
  const record = { ...currentAnswer(store, question), ...changes };
  if (!record.answer || "answer" in changes) record.prompt = question.prompt;
  record.correct = mark(question, record);
  record.time = new Date().toISOString();
  store.write(item, record);
}

function submit(store, question, answer, details = {}) {
  const { attempts, first, revealed } = currentAnswer(store, question);
  const counted = { submitted: true, attempts: attempts + 1, first: first || answer };
  const wasTold = question.kind === "number" && revealed;
  if (!first) counted.first_right = mark(question, { answer, ...counted, ...details }) && !wasTold;
  change(store, question, { answer, ...counted, ...details });
}

// A prediction beside what happened: a lead in bold and the rest, or null if there is no outcome.
function compared(question, { answer, outcome, matched, reply }) {
  if (typeof outcome !== "string" || !answer) return null;
  const strong = (text) => element("strong", {}, text);
  if (question.sketch) {
    const lead = matched ? "✓ Your prediction was close." : "Not quite as you predicted.";
    return [strong(lead), " ", ...written({}, typeof reply === "string" ? reply : "")];
  }
  const quoted = (text) => ["“", ...written(question, text), "”"];
  const feedback = written(question, question.feedback[question.options.indexOf(answer)]);
  if (matched) return [strong("✓ As you predicted:"), " ", ...quoted(answer), ". ", ...feedback];
  const recall = element("span", { class: "pw-recall" }, "You said ", ...quoted(answer), ". ");
  return [strong("Not as you predicted."), " ", recall, ...feedback, " The outcome: ", ...quoted(outcome), "."];
}
