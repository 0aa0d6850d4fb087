"use strict";
const PAGE = 100;
const WITHIN = ["rational", "algebraic", "d-finite"];
const byId = (id) => document.getElementById(id);
const rows = JSON.parse(byId("rows").textContent);
const heads = [...document.querySelectorAll("th")];
const body = document.querySelector("tbody");
const collator = new Intl.Collator("en", { numeric: true });
let matching = [];
let drawn = 0;

// The paper's pictogram: a 3 by 3 block of dots for each z. Other step sets are written out.
function pictogram(row) {
  if (!row.bits) return document.createTextNode(row.steps);
  const middle = row.bits.length / 2;
  const cells = [...row.bits.slice(0, middle), "0", ...row.bits.slice(middle)]; // with the step that stays put
  const dots = cells.map((bit, k) => {
    const [x, y, z] = [k % 3, Math.floor(k / 3) % 3, Math.floor(k / 9)];
    return `<circle class="${+bit ? "first" : "faint"}" cx="${4 + 30 * z + 8 * x}" cy="${20 - 8 * y}" r="${+bit ? 3 : 1}"/>`;
  });
  const holder = document.createElement("span");
  holder.innerHTML = `<svg class="pictogram" width="${(30 * cells.length) / 9 - 6}" height="24">${dots.join("")}</svg>`;
  holder.title = row.steps;
  return holder;
}

function toggleDetails(line, row) {
  const open = line.getAttribute("aria-expanded") === "true";
  line.setAttribute("aria-expanded", String(!open));
  if (open) return line.nextSibling.remove();
  const cell = body.insertRow(line.sectionRowIndex + 1).insertCell();
  cell.colSpan = heads.length;
  cell.innerHTML = `<div class="details">${row.details}</div>`; // escaped when the page was written
}

function drawMore() {
  for (const row of matching.slice(drawn, drawn + PAGE)) {
    const line = body.insertRow();
    for (const { dataset: { key } } of heads) {
      const cell = line.insertCell();
      if (key === "steps") cell.append(pictogram(row), " " + row.label);
      else cell.textContent = key === "terms" ? row.terms.split(", ", 8).join(", ") + ", …" : row[key];
    }
    if (row.details) {
      line.className = row.differential ? "opens hit" : "opens";
      line.tabIndex = 0;
      line.onclick = () => toggleDetails(line, row);
      line.onkeydown = (event) => event.key === "Enter" && toggleDetails(line, row);
    }
  }
  drawn = Math.min(matching.length, drawn + PAGE);
  byId("more").hidden = drawn === matching.length;
  byId("shown").textContent = `${matching.length} of ${rows.length} sequences`;
}

// Each of the first three classes holds those before it.
function hasValue(row, key) {
  const wanted = byId(key).value;
  const found = row[key] || "unknown";
  return !wanted || found === wanted || (WITHIN.includes(found) && WITHIN.indexOf(found) < WITHIN.indexOf(wanted));
}

function inRange(row, key) {
  const [from, to] = ["from", "to"].map((end) => byId(`${key}-${end}`).valueAsNumber);
  if (isNaN(from) && isNaN(to)) return true;
  const value = parseFloat(row[key]);
  return !isNaN(value) && !(value < from) && !(value > to);
}

function refresh() {
  const [query, verdict, size, dimension] = ["search", "verdict", "size", "dimension"].map((id) => byId(id).value.trim());
  const numbers = /^[\d\s,.…[\]{}]+$/.test(query) && ", " + (query.match(/\d+/g) || []).join(", ");
  matching = rows.filter(
    (row) =>
      (!verdict || row.verdict.replace("?", "") === verdict || (verdict === "d-finite" && row.differential)) &&
      ["equation", "nature", "full_series", "growth_status"].every((key) => hasValue(row, key)) &&
      ["rate", "exponent"].every((key) => inRange(row, key)) &&
      (!size || row.size === Number(size)) &&
      (!dimension || row.dimension === dimension) &&
      (numbers ? (", " + row.terms).includes(numbers) : row.label.toLowerCase().includes(query.toLowerCase())),
  );
  body.replaceChildren();
  drawn = 0;
  drawMore();
}

function sortBy(head) {
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  heads.forEach((other) => other.removeAttribute("aria-sort"));
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const key = head.dataset.key;
  const special = { steps: (a, b) => a.size - b.size, growth: (a, b) => a.rate - b.rate }[key];
  const compare = special || ((a, b) => collator.compare(a[key], b[key]));
  rows.sort((a, b) => !a[key] - !b[key] || sign * compare(a, b)); // empty cells stay last
  refresh();
}

for (const [id, value] of [["size", (row) => row.size], ["dimension", (row) => row.dimension]])
  for (const choice of [...new Set(rows.map(value))].sort((a, b) => a - b)) byId(id).add(new Option(choice));
heads.forEach((head) => (head.onclick = () => sortBy(head)));
document.querySelector(".controls").oninput = refresh;
byId("more").onclick = drawMore;
refresh();
