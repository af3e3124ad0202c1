// Sorts and filters the tables, and opens a station's figures. Text is only ever set as text.
"use strict";

const MOST_SHOWN = {{ most }};
const data = JSON.parse(document.getElementById("figures").textContent);
const figures = new Map(data.stations);
const dialog = document.querySelector("dialog");
const collator = new Intl.Collator("en", { numeric: true });

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

class Grid {
  constructor(element) {
    this.headers = [...element.querySelectorAll("th")];
    this.names = this.headers.map((header) => header.textContent);
    this.body = element.querySelector("tbody");
    const shown = [...this.body.rows].map((row) => [...row.cells].map((cell) => cell.textContent));
    this.rows = shown.concat(JSON.parse(element.querySelector("script").textContent));
    this.station = this.names.indexOf("station");
    this.filter = make("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
    this.filter.oninput = () => this.show();
    this.count = make("output", {});
    if (this.station >= 0 || this.rows.length > 12) {
      element.querySelector(".scroll").before(this.filter, this.count);
    }
    this.headers.forEach((header, column) => {
      header.replaceChildren(make("button", { title: "Sort" }, this.names[column]));
      header.onclick = () => this.sort(column);
    });
    this.show();
  }

  sort(column) {
    const header = this.headers[column];
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const compare = header.className === "number" ? (a, b) => a - b : collator.compare;
    this.headers.forEach((each) => each.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    // Blank cells come last either way.
    this.rows.sort((a, b) => !a[column] - !b[column] || sign * compare(a[column], b[column]));
    this.show();
  }

  show() {
    const words = this.filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const kept = this.rows.filter((row) => {
      const text = row.join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    });
    this.body.replaceChildren(...kept.slice(0, MOST_SHOWN).map((row) => this.line(row)));
    const cut = kept.length > MOST_SHOWN ? `; the first ${MOST_SHOWN} are shown` : "";
    const hint = this.station < 0 ? "" : " Click a row for its station.";
    this.count.textContent = `${kept.length} of ${this.rows.length} rows${cut}.${hint}`;
  }

  line(row) {
    const cells = row.map((cell, n) => make("td", { className: this.headers[n].className }, cell));
    const line = make("tr", {}, ...cells);
    line.classList.toggle("failed", row[this.names.indexOf("status")] === "failed");
    if (this.station >= 0) {
      line.dataset.station = row[this.station];
      line.tabIndex = 0;
    }
    return line;
  }

  of(station) {
    const own = this.rows.filter((row) => row[this.station] === station).slice(0, 50);
    if (!own.length) return null;
    const head = this.headers.map((x, n) => make("th", { className: x.className }, this.names[n]));
    const lines = own.map((row) => this.line(row));
    lines.forEach((line) => line.removeAttribute("data-station"));
    return make("div", { className: "scroll" }, make("table", {}, make("tr", {}, ...head), ...lines));
  }
}

const grids = [...document.querySelectorAll(".grid")].map((element) => new Grid(element));

function open(station) {
  const pictures = (figures.get(station) ?? []).map(([index, ...files]) => {
    const caption = make("figcaption", {}, data.captions[index]);
    if (files.length > 1) caption.append(" ", make("a", { href: files[0] }, "PDF"));
    return make("figure", {}, make("img", { src: files.at(-1), alt: data.captions[index] }), caption);
  });
  const none = make("p", { className: "small" }, "This station has no figure of its own in this report.");
  const table = grids.map((grid) => grid.of(station)).find(Boolean) ?? "";
  dialog.querySelector("h2").textContent = station;
  dialog.querySelector("div").replaceChildren(table, ...(pictures.length ? pictures : [none]));
  dialog.showModal();
  dialog.scrollTop = 0;
}

function stationAt(target) {
  const element = target.closest("[data-station]") ?? target.closest("svg a")?.firstElementChild;
  return element?.dataset.station;
}

document.addEventListener("click", (event) => {
  const station = stationAt(event.target);
  if (station !== undefined) {
    event.preventDefault();
    open(station);
  }
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("tr[data-station]")) {
    event.preventDefault();
    open(event.target.dataset.station);
  }
});
document.addEventListener("mouseover", ({ target }) => {
  if (target.matches("circle:empty")) {
    const title = document.createElementNS(target.namespaceURI, "title");
    title.textContent = target.dataset.station;
    target.append(title);
  }
});
