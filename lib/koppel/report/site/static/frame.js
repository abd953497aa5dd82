"use strict";

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function scoreLine(row) {
  const link = Object.assign(element("a", "", row.quantity), { href: `${row.chapter}.html` });
  const repeats = row.same_as ? ` Repeats ${row.same_as}.` : "";
  const about = element("small", "", `${row.study}, ${row.where}. ${row.note}${repeats}`);
  return element("tr", "",
    element("td", "", link, row.case ? `, ${row.case}` : "", about),
    ...[row.published, row.computed, row.margin].map((text) => element("td", "number", text)),
    element("td", "", row.unit),
    element("td", `verdict ${row.verdict.replace(" ", "-")}`, row.verdict, element("small", "", row.kind)));
}

function filterScores(form) {
  const PAGE = 50;
  const { columns, cells } = JSON.parse(document.getElementById("scores").textContent);
  const rows = cells.map((own) => ({
    ...Object.fromEntries(columns.map((name, n) => [name, own[n]])),
    text: own.join(" ").toLowerCase(),
  }));
  const more = document.getElementById("more");
  let most = PAGE;
  function show() {
    const { text, ...chosen } = Object.fromEntries(new FormData(form));
    const words = text.toLowerCase().split(/\s+/);
    const found = rows.filter((row) => words.every((word) => row.text.includes(word))
      && Object.entries(chosen).every(([name, value]) => !value || row[name] === value));
    document.querySelector("#scored tbody").replaceChildren(...found.slice(0, most).map(scoreLine));
    document.getElementById("found").value = `${Math.min(most, found.length)} of ${found.length} rows`;
    more.hidden = found.length <= most;
  }
  form.addEventListener("input", () => { most = PAGE; show(); });
  form.addEventListener("submit", (event) => event.preventDefault());
  more.addEventListener("click", () => { most *= 4; show(); });
  show();
}

function foldContents(contents) {
  const narrow = matchMedia("(max-width: 62rem)");
  (narrow.onchange = () => { contents.open = !narrow.matches; })();
  const current = contents.querySelector("[aria-current]");
  if (current) contents.parentElement.scrollTop = current.offsetTop - innerHeight / 2;
}

document.querySelectorAll("nav > details").forEach(foldContents);
document.querySelectorAll("form#filter").forEach(filterScores);
