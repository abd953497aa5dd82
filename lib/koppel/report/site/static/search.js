"use strict";

// The index is a script, since a page that was opened from disk may fetch nothing.
const FILLERS = new Set(`a an and are as at be by can could do does for from get has have how i if in
  is it many me much must my of on or our should that the there this to we what when where which
  who why will with would you`.split(/\s+/));
const MOST_HITS = 60;

const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const wordsOf = (text) => plain(text).match(/[\p{L}\p{N}]+/gu) ?? [];
const spaced = (text) => ` ${wordsOf(text).join(" ")} `;
// A word is found by its beginning, so "batteries" must become what "battery" begins with.
const stem = (word) => word.replace(/(?<=.{4})(ies|y)$|(?<=.{2}[^s])s$/, "");
const count = (text, term) => text.split(` ${term}`).length - 1;

const sections = window.searchIndex.map(([address, kind, title, heading, text]) => ({
  address, kind, title, heading, text,
  name: spaced(heading || title), page: spaced(`${title} ${address.split(".html")[0]}`), body: spaced(text),
}));
const meanLength = sections.reduce((sum, one) => sum + one.body.length, 0) / sections.length;

// BM25, with more weight on headings and on words that stand together.
function find(words, terms, kind) {
  const has = (one, term) => [one.name, one.page, one.body].some((text) => text.includes(` ${term}`));
  const rarity = terms.map((term) => Math.log(1 + sections.length / (1 + sections.filter((one) => has(one, term)).length)));
  const phrase = words.join(" ");
  const hits = sections.filter((one) => !kind || one.kind === kind).map((one) => {
    const damping = 0.6 + 0.6 * one.body.length / meanLength;
    let score = 0;
    terms.forEach((term, n) => {
      const times = count(one.body, term);
      const named = one.name.includes(` ${term}`) + 0.5 * one.page.includes(` ${term}`);
      score += rarity[n] * (2 * times / (times + damping) + named);
    });
    if (one.name === ` ${phrase} ` || (!one.heading && one.page.endsWith(` ${phrase} `))) score *= 1.6;
    else if (words.length > 1 && (one.name + one.body).includes(` ${phrase}`)) score *= 1.3;
    // Most readers want an answer before a function.
    if (one.kind === "Library") score *= 0.75;
    const found = terms.filter((term) => has(one, term)).length;
    return { ...one, found, score: score * found };
  });
  const most = Math.max(1, ...hits.map((one) => one.found));
  // In a question of several words, the best answer often lacks one.
  const least = most > 2 ? most - 1 : most;
  return [hits.filter((one) => one.found >= least).sort((a, b) => b.score - a.score), least === terms.length];
}

function excerpt(text, terms) {
  const pieces = text.split(/([\p{L}\p{N}]+)/u);
  const isHit = (piece) => terms.some((term) => plain(piece).startsWith(term));
  const start = Math.max(0, pieces.findIndex(isHit) - 20);
  const shown = pieces.slice(start, start + 70).map((piece) => (isHit(piece) ? element("mark", "", piece) : piece));
  return element("p", "", start ? "… " : "", ...shown, start + 70 < pieces.length ? " …" : "");
}

function showHits(form) {
  const { q, kind } = Object.fromEntries(new FormData(form));
  const words = wordsOf(q);
  const telling = words.filter((word) => !FILLERS.has(word));
  const terms = [...new Set((telling.length ? telling : words).map(stem))];
  const [hits, isComplete] = find(words, terms, kind);
  document.getElementById("hits").replaceChildren(...hits.slice(0, MOST_HITS).map((one) => element("li", "",
    Object.assign(element("a", "", one.heading || one.title), { href: one.address }),
    element("small", "", one.heading ? `${one.kind} · ${one.title}` : one.kind),
    excerpt(one.text, terms))));
  const some = isComplete ? "" : " with all or some of these words";
  const cut = hits.length > MOST_HITS ? `; here are the best ${MOST_HITS}` : "";
  document.getElementById("found").value = !terms.length ? ""
    : hits.length ? `${hits.length} ${hits.length > 1 ? "places" : "place"}${some}${cut}.` : "Nothing found.";
}

const query = document.getElementById("query");
for (const [name, value] of new URLSearchParams(location.search)) {
  if (name === "q" || name === "kind") query.elements[name].value = value;
}
query.addEventListener("input", () => {
  showHits(query);
  // So that the way back from a hit leads to the same list.
  history.replaceState(null, "", `${location.pathname}?${new URLSearchParams(new FormData(query))}`);
});
query.addEventListener("submit", (event) => event.preventDefault());
showHits(query);
