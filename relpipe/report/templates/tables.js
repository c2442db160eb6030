// Sorting and filtering. Without scripts the tables simply stay as they are.
const FILTER_FROM_ROWS = 8;
const SHOWN_ROWS = 200;
const byName = new Intl.Collator(undefined, { numeric: true }).compare;

function sortKey(cell) {
  const text = cell ? (cell.dataset.sort ?? cell.textContent).trim() : "";
  const isNumber = cell && "sort" in cell.dataset && text !== "" && !isNaN(text);
  return isNumber ? Number(text) : text;
}

function sortBy(table, header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...table.tBodies[0].rows].map((row) => [sortKey(row.cells[header.cellIndex]), row]);
  rows.sort(([a], [b]) => {
    if (a === "" || b === "") return (a === "") - (b === "");
    if (typeof a === "number" && typeof b === "number") return sign * (a - b);
    return sign * byName(a, b);
  });
  const sorted = document.createDocumentFragment();
  table.tBodies[0].replaceChildren();
  for (const [, row] of rows) sorted.append(row);
  table.tBodies[0].append(sorted);
}

function wordsOf(row) {
  const cells = [...row.cells].map((cell) => cell.textContent);
  return (row.words ??= [row.dataset.find, ...cells].join(" ").toLowerCase());
}

// Returns the function that shows the first rows that pass the filter.
function addFilter(table) {
  const [box, note, all] = ["input", "p", "button"].map((tag) => document.createElement(tag));
  const placeholder = table.querySelector("[data-find]") ? "Find a name, id or tag" : "Filter rows";
  Object.assign(box, { type: "search", className: "filter", placeholder });
  box.setAttribute("aria-label", "Filter the rows of the table below");
  note.className = "note screen";
  all.textContent = "Show all";
  let most = SHOWN_ROWS;
  function show() {
    const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
    let found = 0;
    for (const row of [...table.tBodies[0].rows]) {
      const hidden = !words.every((word) => wordsOf(row).includes(word)) || ++found > most;
      if (row.hidden !== hidden) row.hidden = hidden;
    }
    note.hidden = found > 0 && found <= most;
    const cut = `The first ${most} of ${found.toLocaleString("en")} rows. The filter searches them all. `;
    note.replaceChildren(...(found ? [cut, all] : ["No row has these words."]));
  }
  box.addEventListener("input", show);
  all.addEventListener("click", () => {
    most = Infinity;
    show();
  });
  table.parentElement.before(box, note);
  show();
  return show;
}

for (const table of document.querySelectorAll(".table table")) {
  const rows = table.tBodies[0].rows.length;
  if (rows < 2) continue;
  const show = rows >= FILTER_FROM_ROWS && !table.closest(".decision") ? addFilter(table) : null;
  for (const header of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    header.addEventListener("click", () => {
      sortBy(table, header);
      show?.();
    });
  }
}
document.documentElement.classList.add("ready");

// A link to rows that are folded away unfolds them.
function unfold() {
  const target = document.getElementById(location.hash.slice(1));
  const folded = target?.closest("details");
  if (folded) folded.open = true;
}
addEventListener("hashchange", unfold);
unfold();
