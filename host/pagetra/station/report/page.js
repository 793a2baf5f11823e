"use strict";
const search = document.querySelector("#messages input");
const tally = document.querySelector("#messages output");
const rows = [...document.querySelectorAll("#messages tbody tr")];
const texts = rows.map((row) => row.textContent.toLowerCase());

function showMatches() {
  const words = search.value.toLowerCase().split(/\s+/);
  rows.forEach((row, index) => {
    row.hidden = !words.every((word) => texts[index].includes(word));
  });
  tally.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
}

// A bookmark can hold a search: report.html#q=fire
search.value = new URLSearchParams(location.hash.slice(1)).get("q") ?? "";
search.addEventListener("input", showMatches);
showMatches();
